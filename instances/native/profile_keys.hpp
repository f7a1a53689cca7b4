// Recognises profiles that differ only by a symmetry of the problem.
#pragma once

#include <string>
#include <vector>

#include "instances/native/profiles.hpp"

namespace gramsolve {

class ProfileKeys {
 public:
  explicit ProfileKeys(const Shell& shell);

  // Profiles with equal keys have equivalent solutions. The converse holds unless the cells have
  // more symmetries than the few hundred that are tried.
  std::string key(const Profile& profile, Meter& meter) const;

 private:
  // A signed permutation of the cells that keeps their sizes and Q.
  struct Symmetry {
    std::vector<int> source;
    std::vector<int> sign;
  };

  void extend(Symmetry& partial, int& steps_left);

  const Shell& shell_;
  std::vector<Symmetry> symmetries_;
};

}  // namespace gramsolve
