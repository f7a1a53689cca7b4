// Recognises profiles that differ only by a symmetry of the problem.
#pragma once

#include <string>
#include <unordered_set>
#include <vector>

#include "instances/native/profiles.hpp"

namespace gramsolve {

class ProfileKeys {
 public:
  explicit ProfileKeys(const Shell& shell) : shell_(shell) {}

  // False if an equivalent profile was seen before. It can miss that, when the cells have more
  // symmetries than the few hundred that are tried or after very many profiles.
  bool is_new(const Profile& profile, Meter& meter);

 private:
  // A signed permutation of the cells that keeps their sizes and Q.
  struct Symmetry {
    std::vector<int> source;
    std::vector<int> sign;
  };

  void extend(Symmetry& partial, int& steps_left);
  std::string key(const Profile& profile, Meter& meter) const;

  const Shell& shell_;
  std::vector<Symmetry> symmetries_;
  std::unordered_set<std::string> seen_;
};

}  // namespace gramsolve
