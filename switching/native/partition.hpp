// Ordered partitions of the rows, or of the columns, of a matrix.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "matrices/native/random.hpp"
#include "switching/native/lines.hpp"

namespace gramsolve::switching {

// A hash of something that equivalences preserve about a line. A collision leaves a cell
// unsplit, which costs time but cannot change what is equivalent to what.
using Key = std::uint32_t;

// Fixed random numbers: summing those of some counts hashes the multiset of the counts.
inline constexpr auto kNoise = [] {
  std::array<Key, kMaxOrder + 1> noise{};
  for (std::size_t k = 0; k < noise.size(); ++k) noise[k] = static_cast<Key>(mix(k + 1)) | 1;
  return noise;
}();

// A cell is a range of positions in `order`, named by its first position.
template <int W>
struct Partition {
  static constexpr int kCapacity = Lines<W>::kCapacity;
  using Keys = std::array<Key, kCapacity>;

  int size = 0;
  int cells = 0;
  std::array<std::uint8_t, kCapacity> order{};
  std::array<std::uint16_t, kCapacity> cell_end{};
  // The cells that have not yet been used to split the other side.
  Line<W> pending{};
  // A hash of every split so far.
  std::uint64_t trace = 0;

  void reset(int count) {
    size = count;
    cells = 1;
    for (int i = 0; i < count; ++i) order[i] = static_cast<std::uint8_t>(i);
    cell_end[0] = static_cast<std::uint16_t>(count);
    pending = {};
    trace = 0;
  }

  bool discrete() const { return cells == size; }
  int cell_size(int cell) const { return cell_end[cell] - cell; }

  template <class Better>
  int first_cell_by(Better better) const {
    int best = 0;
    for (int cell = 0; cell < size; cell = cell_end[cell]) {
      if (better(cell_size(cell), cell_size(best))) best = cell;
    }
    return best;
  }
  int smallest_cell() const { return first_cell_by(std::less<>()); }
  int largest_cell() const { return first_cell_by(std::greater<>()); }

  void make_all_pending() {
    pending = {};
    for (int cell = 0; cell < size; cell = cell_end[cell]) pending.flip(cell);
  }

  // Gives `line` a cell of its own at the front of `cell`.
  void individualise(int cell, int line) {
    if (cell_size(cell) == 1) return;
    std::iter_swap(&order[cell], std::find(&order[cell], order.data() + cell_end[cell], line));
    cell_end[cell + 1] = cell_end[cell];
    cell_end[cell] = static_cast<std::uint16_t>(cell + 1);
    ++cells;
    if (!pending[cell]) pending.flip(cell);
  }

  // Splits every cell by `keys`, which is indexed by line.
  void split(const Keys& keys) {
    for (int cell = 0, end; cell < size; cell = end) {
      end = cell_end[cell];
      if (end - cell > 1) split_cell(cell, end, keys);
    }
  }

 private:
  void split_cell(int cell, int end, const Keys& keys) {
    // The low byte carries the line, so that all entries differ.
    constexpr int kLineBits = 8;
    const int count = end - cell;
    std::array<std::int32_t, kCapacity> entries, sorted;
    Key differences = 0;
    for (int i = 0; i < count; ++i) {
      const Key key = keys[order[cell + i]];
      entries[i] = static_cast<std::int32_t>(key >> kLineBits << kLineBits | order[cell + i]);
      differences |= key ^ keys[order[cell]];
    }
    if (differences >> kLineBits == 0) {
      trace = mix(trace + (keys[order[cell]] >> kLineBits));
      return;
    }
    // Sorting by rank has no branch to mispredict, and vectorises.
    for (int i = 0; i < count; ++i) {
      int rank = 0;
      for (int j = 0; j < count; ++j) rank += entries[j] < entries[i];
      sorted[rank] = entries[i];
    }
    const bool was_pending = pending[cell];
    if (was_pending) pending.flip(cell);
    int largest = cell, largest_size = 0;
    for (int first = 0, last; first < count; first = last) {
      const std::int32_t key = sorted[first] >> kLineBits;
      for (last = first; last < count && sorted[last] >> kLineBits == key; ++last) {
        order[cell + last] = static_cast<std::uint8_t>(sorted[last]);
      }
      cell_end[cell + first] = static_cast<std::uint16_t>(cell + last);
      pending.flip(cell + first);
      ++cells;
      trace = trace * 0x9e3779b97f4a7c15 + (std::uint64_t{static_cast<Key>(key)} << 9 | last);
      if (last - first > largest_size) largest = cell + first, largest_size = last - first;
    }
    --cells;
    // Counts in one fragment follow from those in the others and in the whole cell.
    if (!was_pending) pending.flip(largest);
  }
};

}  // namespace gramsolve::switching
