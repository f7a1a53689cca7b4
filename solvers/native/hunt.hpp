// The random side of the tree search: shares its work among profiles and assumed automorphisms.
#pragma once

#include <deque>

#include "solvers/native/dives.hpp"

namespace gramsolve {

// The budget of the shortest random attempt.
constexpr Work kDiveBudget = 3'000'000;

// Luby's sequence 1, 1, 2, 1, 1, 2, 4, …, which is within a log factor of the best restart budget.
inline Work luby(std::size_t index) {
  while (!std::has_single_bit(index + 1)) index -= std::bit_floor(index) - 1;
  return (index + 1) / 2;
}

enum class Automorphisms { kAuto, kNever, kOnly };

class Hunt {
 public:
  // `searches` supply the profiles, in turn.
  Hunt(const Shell& shell, std::vector<ProfileSearch> searches, Automorphisms automorphisms,
       Tools tools, Random& random, Found found);

  // One short attempt.
  void step();

 private:
  void add_site();
  void dive_plainly();
  void dive_symmetrically();

  const Shell& shell_;
  std::vector<ProfileSearch> searches_;
  Automorphisms automorphisms_;
  Meter& meter_;
  Random& random_;
  Diver diver_;
  std::deque<Site> sites_;
  std::size_t samples_ = 0, plain_dives_ = 0, symmetric_dives_ = 0;
  Work profile_work_ = 0, plain_work_ = 0, symmetric_work_ = 0;
};

}  // namespace gramsolve
