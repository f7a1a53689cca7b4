// Closed quadruples and Hall sets of lines, and their switches (Orrick, "Switching operations for
// Hadamard matrices").
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "switching/native/invariants.hpp"
#include "switching/native/lines.hpp"
#include "switching/native/orbits.hpp"

namespace gramsolve::switching {

// Four lines, in increasing order.
using Quadruple = std::array<std::uint8_t, 4>;

inline Quadruple quadruple_of(int a, int b, int c, int d) {
  return {static_cast<std::uint8_t>(a), static_cast<std::uint8_t>(b), static_cast<std::uint8_t>(c),
          static_cast<std::uint8_t>(d)};
}

// For each line, the first line that equals it up to sign.
template <int W>
std::array<std::uint8_t, Lines<W>::kCapacity> first_copies(const Lines<W>& lines) {
  const auto ones = Line<W>::ones(lines.length);
  std::array<std::uint8_t, Lines<W>::kCapacity> first{};
  for (int i = 0; i < lines.count; ++i) {
    int j = 0;
    while (lines[j] != lines[i] && lines[j] != (lines[i] ^ ones)) ++j;
    first[i] = static_cast<std::uint8_t>(j);
  }
  return first;
}

// Finds a < b < c < d with a·b = ±c·d by hashing the products of pairs. Repeats of a line are
// left out: they add no switch that is not equivalent to another, or to none.
template <int W>
class ClosedQuadrupleFinder {
 public:
  void find(const Lines<W>& lines, std::vector<Quadruple>& found) {
    const auto ones = Line<W>::ones(lines.length);
    const auto first = first_copies(lines);
    std::array<Line<W>, Lines<W>::kCapacity> normal;
    std::array<int, Lines<W>::kCapacity> index;
    int count = 0;
    for (int i = 0; i < lines.count; ++i) {
      if (first[i] != i) continue;
      normal[count] = lines[i] ^ ones.only_if(lines[i][0]);
      index[count++] = i;
    }
    const int bits = std::bit_width(static_cast<unsigned>(count * count)) + 1;
    heads_.assign(std::size_t{1} << bits, 0);
    pairs_.assign(1, {});
    found.clear();
    // When line c is reached, the table holds the pairs that lie wholly before it.
    for (int c = 0; c < count; ++c) {
      for (int d = c + 1; d < count; ++d) {
        const Line<W> product = normal[c] ^ normal[d];
        for (int at = heads_[slot(product, bits)]; at; at = pairs_[at].next) {
          const Pair& pair = pairs_[at];
          if ((normal[pair.a] ^ normal[pair.b]) != product) continue;
          found.push_back(quadruple_of(index[pair.a], index[pair.b], index[c], index[d]));
        }
      }
      for (int a = 0; a < c; ++a) {
        std::uint16_t& head = heads_[slot(normal[a] ^ normal[c], bits)];
        pairs_.push_back({static_cast<std::uint8_t>(a), static_cast<std::uint8_t>(c), head});
        head = static_cast<std::uint16_t>(pairs_.size() - 1);
      }
    }
    std::ranges::sort(found);
  }

 private:
  struct Pair {
    std::uint8_t a, b;
    std::uint16_t next;
  };

  static std::size_t slot(const Line<W>& product, int bits) {
    Word hash = 0;
    for (Word word : product.words) hash = (std::rotl(hash, 29) ^ word) * 0x9e3779b97f4a7c15;
    return hash >> (kWordBits - bits);
  }

  std::vector<std::uint16_t> heads_;
  std::vector<Pair> pairs_;
};

// The places where the four lines show, up to sign, what they show at `place`.
template <int W>
Line<W> field_of(const Lines<W>& lines, Quadruple four, int place) {
  const auto ones = Line<W>::ones(lines.length);
  Line<W> field = ones;
  for (int k = 1; k < 4; ++k) {
    const Line<W> product = lines[four[0]] ^ lines[four[k]];
    field = field & (product ^ ones.only_if(!product[place]));
  }
  return field;
}

// Any of the four fields would do: the results are equivalent.
template <int W>
void switch_closed_quadruple(Sides<W>& matrix, int side, Quadruple four) {
  const Line<W> field = field_of(matrix[side], four, 0);
  Line<W> chosen{};
  for (int line : four) {
    matrix[side][line] ^= field;
    chosen.flip(line);
  }
  field.for_each_bit([&](int place) { matrix[1 - side][place] ^= chosen; });
}

// A Hall set is four rows of a Hadamard matrix whose product has one sign in just four columns.
template <int W>
void find_hall_sets(const Lines<W>& rows, const Poll& poll, std::vector<Quadruple>& found) {
  found.clear();
  for (int a = 0; a < rows.count; ++a) {
    poll();
    for (int b = a + 1; b < rows.count; ++b) {
      for (int c = b + 1; c < rows.count; ++c) {
        const Line<W> product = rows[a] ^ rows[b] ^ rows[c];
        for (int d = c + 1; d < rows.count; ++d) {
          const int weight = (product ^ rows[d]).weight();
          if (weight == 4 || weight == rows.length - 4) found.push_back(quadruple_of(a, b, c, d));
        }
      }
    }
  }
}

// Negates one field of the Hall set, and the four odd columns in every other row that is not
// balanced on that field. Both together keep the rows orthogonal if the order is 4 modulo 8.
template <int W>
void switch_hall_set(Sides<W>& matrix, int side, Quadruple four) {
  Lines<W>& rows = matrix[side];
  Line<W> odd_columns = rows[four[0]] ^ rows[four[1]] ^ rows[four[2]] ^ rows[four[3]];
  if (odd_columns.weight() != 4) odd_columns ^= Line<W>::ones(rows.length);
  int place = 0;
  while (odd_columns[place]) ++place;
  const Line<W> field = field_of(rows, four, place);
  const Line<W> reference = rows[four[0]];
  for (int i = 0; i < rows.count; ++i) {
    if (std::ranges::find(four, i) != four.end()) {
      rows[i] ^= field;
    } else if (2 * ((rows[i] ^ reference) & field).weight() != field.weight()) {
      rows[i] ^= odd_columns;
    }
  }
  transpose(rows, matrix[1 - side]);
}

// Keeps one of each orbit of the sorted `quadruples`: the others give equivalent switches.
template <int W, class Generators>
void keep_one_per_orbit(const Lines<W>& lines, const Generators& generators, int side,
                        const Poll& poll, std::vector<Quadruple>& quadruples) {
  if (generators.empty()) return;
  const auto first = first_copies(lines);
  const int count = static_cast<int>(quadruples.size());
  Orbits orbits;
  orbits.reset(count);
  for (const auto& images : generators) {
    for (int q = 0; q < count; ++q) {
      if (q % 4096 == 4095) poll();
      Quadruple image = quadruples[q];
      for (std::uint8_t& line : image) line = first[images[side][line]];
      std::ranges::sort(image);
      orbits.join(
          q, static_cast<int>(std::ranges::lower_bound(quadruples, image) - quadruples.begin()));
    }
  }
  int kept = 0;
  for (int q = 0; q < count; ++q) {
    if (orbits.least(q) == q) quadruples[kept++] = quadruples[q];
  }
  quadruples.resize(kept);
}

}  // namespace gramsolve::switching
