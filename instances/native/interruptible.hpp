// For bindings that hold the interpreter's lock while they work.
#pragma once

#include <nanobind/nanobind.h>

#include <chrono>

#include "instances/native/meter.hpp"

namespace gramsolve {

// Runs `task` with a meter that the clock halts. So does Ctrl-C, which is then raised.
template <class Task>
auto within(double seconds, Task task) {
  using Clock = std::chrono::steady_clock;
  Meter meter([seconds, start = Clock::now()] {
    return PyErr_CheckSignals() == 0 &&
           std::chrono::duration<double>(Clock::now() - start).count() < seconds;
  });
  auto result = task(meter);
  if (PyErr_Occurred()) throw nanobind::python_error();
  return result;
}

}  // namespace gramsolve
