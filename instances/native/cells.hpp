// Twins: indices that can be swapped, perhaps with a change of sign, without changing a matrix.
#pragma once

#include <vector>

#include "instances/native/modular.hpp"

namespace gramsolve {

using Gram = Table<int>;

struct Cells {
  Table<int> members;
  // With these signs applied, the matrix is constant off the diagonal on each block of cells.
  std::vector<int> signs;

  int count() const { return static_cast<int>(members.size()); }
  int size(int cell) const { return static_cast<int>(members[cell].size()); }

  // That constant. Between a single index and itself it is the diagonal entry.
  int entry(const Gram& gram, int cell, int other) const {
    const int i = members[cell].front(), j = members[other].back();
    return signs[i] * signs[j] * gram[i][j];
  }
};

Cells find_cells(const Gram& gram);

// Whether an index is orthogonal to all others, so that its sign is free.
bool is_isolated(const Gram& gram, int index);

}  // namespace gramsolve
