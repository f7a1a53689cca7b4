// The orbits of a group on 0, 1, 2, …, built up from its generators.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace gramsolve::switching {

class Orbits {
 public:
  void reset(std::size_t points) {
    parent_.resize(points);
    std::iota(parent_.begin(), parent_.end(), 0);
  }

  // The least point in the orbit of `point`.
  int least(int point) {
    while (parent_[point] != point) point = parent_[point] = parent_[parent_[point]];
    return point;
  }

  void join(int a, int b) {
    a = least(a);
    b = least(b);
    parent_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<int> parent_;
};

}  // namespace gramsolve::switching
