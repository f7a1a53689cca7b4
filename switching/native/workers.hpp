// Runs independent tasks on threads, and stops them all at an interrupt or an error.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "switching/native/invariants.hpp"

namespace gramsolve::switching {

using Clock = std::chrono::steady_clock;

// Calls `make_worker(poll)` once on each thread, and its result with each of the tasks
// 0 … count − 1. Only the calling thread runs `check`, which may throw to stop all the work.
template <class MakeWorker>
void run_tasks(std::size_t count, int jobs, const Poll& check, MakeWorker make_worker) {
  struct Stopped {};
  std::atomic<std::size_t> next = 0;
  std::atomic<bool> stop = false;
  std::mutex mutex;
  std::condition_variable thread_ended;
  std::size_t ended = 0;
  std::exception_ptr failure;

  const auto guarded = [&](auto&& action) {
    try {
      action();
    } catch (const Stopped&) {
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (!failure) failure = std::current_exception();
      stop = true;
    }
  };
  const auto work = [&](bool checks) {
    const Poll poll = [&, checks] {
      if (stop.load(std::memory_order_relaxed)) throw Stopped();
      if (checks) check();
    };
    auto worker = make_worker(poll);
    for (std::size_t task; (task = next++) < count;) {
      poll();
      worker(task);
    }
  };

  std::vector<std::thread> threads;
  guarded([&] {
    try {
      while (threads.size() + 1 < std::min<std::size_t>(jobs, count)) {
        threads.emplace_back([&] {
          guarded([&] { work(false); });
          const std::lock_guard lock(mutex);
          ++ended;
          thread_ended.notify_one();
        });
      }
    } catch (const std::system_error&) {
      // The system allows no more threads; those there are do all the tasks.
    }
    work(true);
    const auto all_ended = [&] {
      std::unique_lock lock(mutex);
      return thread_ended.wait_for(lock, std::chrono::milliseconds(20),
                                   [&] { return ended == threads.size(); });
    };
    while (!all_ended()) check();
  });
  for (std::thread& thread : threads) thread.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace gramsolve::switching
