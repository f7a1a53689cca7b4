// The fast path: colour refinement by hashes alone, with no cells to keep and no branch to guess.
#pragma once

#include <array>
#include <cstdint>
#include <utility>

#include "switching/native/colour_kernels.hpp"
#include "switching/native/lines.hpp"
#include "switching/native/partition.hpp"

namespace gramsolve::switching {

// Colours rows and columns whose signs are fixed, and treats both sides alike.
template <int W>
class Colouring {
 public:
  // Splits `partitions`, which must be single cells, by the stable colours.
  void split(const Sides<W>& sides, std::array<Partition<W>, 2>& partitions) {
#if defined(__x86_64__)
    if (Avx512Kernels::available()) return split_with<Avx512Kernels>(sides, partitions);
#endif
    split_with<PortableKernels>(sides, partitions);
  }

 private:
  // Few designs are stable sooner, and checking costs as much as a round.
  static constexpr int kUncheckedRounds = 3;

  template <class Kernels>
  void split_with(const Sides<W>& sides, std::array<Partition<W>, 2>& partitions) {
    int pairs = 0;
    for (int side : {kRows, kColumns}) {
      const int count = sides[side].count;
      pairs += count * (count - 1) / 2;
      for (int i = 0; i < count; ++i) {
        colours_[side][i] = static_cast<Colour>(kNoise[sides[side][i].weight()] >> 8);
      }
    }
    for (int round = 0; round < kUncheckedRounds; ++round) recolour<Kernels>(sides);
    // The ranks add up to the number of pairs of lines that differ in colour.
    for (int unequal = 0, before = -1; before < unequal && unequal < pairs;) {
      recolour<Kernels>(sides);
      before = std::exchange(unequal, 0);
      for (int side : {kRows, kColumns}) {
        Kernels::template rank<W>(sides[side].count, colours_[side], ranks_[side]);
        for (int i = 0; i < sides[side].count; ++i) unequal += ranks_[side][i];
      }
    }
    for (int side : {kRows, kColumns}) read_cells(colours_[side], ranks_[side], partitions[side]);
  }

  template <class Kernels>
  void recolour(const Sides<W>& sides) {
    for (int side : {kRows, kColumns}) {
      Kernels::template sum_crossing<W>(sides[1 - side], colours_[1 - side], sums_[side]);
    }
    for (int side : {kRows, kColumns}) {
      // Whole vectors, so that the loop needs no remainder.
      for (int i = 0, end = (sides[side].count + 7) / 8 * 8; i < end; ++i) {
        Colour colour = static_cast<Colour>(colours_[side][i] * 0x2f65u + sums_[side][i]);
        colour = static_cast<Colour>((colour ^ colour >> 7) * 0x9e37u);
        colours_[side][i] = static_cast<Colour>(colour ^ colour >> 8);
      }
    }
  }

  // A line's rank is the first position of its cell.
  static void read_cells(const Colours<W>& colours, const Colours<W>& ranks,
                         Partition<W>& partition) {
    const int count = partition.size;
    for (int i = 0; i < count; ++i) partition.cell_end[i] = static_cast<std::uint16_t>(i);
    int cells = 0;
    std::uint64_t trace = 0;
    for (int i = 0; i < count; ++i) {
      const int position = partition.cell_end[ranks[i]]++;
      partition.order[position] = static_cast<std::uint8_t>(i);
      cells += position == ranks[i];
      trace += colours[i];
    }
    partition.cells = cells;
    partition.trace = trace;
  }

  std::array<Colours<W>, 2> colours_{}, sums_{}, ranks_{};
};

}  // namespace gramsolve::switching
