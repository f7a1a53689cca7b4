#include "instances/native/cells.hpp"

#include <algorithm>

namespace gramsolve {
namespace {

bool are_twins(const Gram& gram, int i, int j, int sign) {
  for (int k = 0; k < static_cast<int>(gram.size()); ++k) {
    if (k != i && k != j && gram[i][k] != sign * gram[j][k]) return false;
  }
  return gram[i][i] == gram[j][j];
}

}  // namespace

Cells find_cells(const Gram& gram) {
  const int order = static_cast<int>(gram.size());
  Cells cells{{}, std::vector<int>(order, 0)};
  for (int i = 0; i < order; ++i) {
    if (cells.signs[i] != 0) continue;
    cells.signs[i] = 1;
    cells.members.push_back({i});
    for (int j = i + 1; j < order; ++j) {
      // Both signs fit only a pair that is orthogonal to the rest; prefer a positive product.
      const int preferred = gram[i][j] < 0 ? -1 : 1;
      for (const int sign : {preferred, -preferred}) {
        if (cells.signs[j] == 0 && are_twins(gram, i, j, sign)) {
          cells.signs[j] = sign;
          cells.members.back().push_back(j);
        }
      }
    }
  }
  return cells;
}

bool is_isolated(const Gram& gram, int index) {
  return std::ranges::count_if(gram[index], [](int entry) { return entry != 0; }) <= 1;
}

}  // namespace gramsolve
