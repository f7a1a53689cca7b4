// Closed quadruples and Hall sets of lines, and their switches (Orrick, "Switching operations for
// Hadamard matrices").
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>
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
//
// The lines fall into two halves by the product of their first and last entries. A closed
// quadruple has an even number of lines in each, so pairs within a half are enough.
template <int W>
class ClosedQuadrupleFinder {
 public:
  void find(const Lines<W>& lines, std::vector<Quadruple>& found) {
    halve(lines, [](int) { return true; });
    if (!hash_pairs()) {
      halve(lines, [first = first_copies(lines)](int i) { return first[i] == i; });
      hash_pairs();
    }
    codes_.clear();
    for (std::size_t k = 0; k < suspect_count_; ++k) compare_with_earlier(pairs_[suspects_[k]]);
    std::ranges::sort(codes_);
    found.clear();
    for (std::uint32_t code : codes_) {
      found.push_back(quadruple_of(code >> 24, code >> 16, code >> 8, code));
    }
  }

 private:
  // Positions in `normal_`, and the last pair before this one in the same slot.
  struct Pair {
    std::uint8_t a, b;
    std::uint16_t next;
  };

  // One half fills the front of `normal_`, and the other the back.
  template <class Wanted>
  void halve(const Lines<W>& lines, Wanted wanted) {
    const auto ones = Line<W>::ones(lines.length);
    int front = 0, back = Lines<W>::kCapacity;
    for (int i = 0; i < lines.count; ++i) {
      if (!wanted(i)) continue;
      const Line<W> line = lines[i] ^ ones.only_if(lines[i][0]);
      const bool to_back = line[lines.length - 1];
      back -= to_back;
      const int at = front + (back - front) * to_back;
      front += !to_back;
      normal_[at] = line;
      index_[at] = static_cast<std::uint8_t>(i);
    }
    front_end_ = front;
    back_start_ = back;
  }

  // Notes, without a branch, the pairs whose slot was taken. Returns false if a line repeats.
  bool hash_pairs() {
    const unsigned front = front_end_, back = Lines<W>::kCapacity - back_start_;
    const unsigned most = (front * front + back * back) / 2 + 1;
    const int bits = std::min(static_cast<int>(std::bit_width(most)) + 3, 18);
    heads_.assign(std::size_t{1} << bits, 0);
    if (pairs_.size() < most) pairs_.resize(most), suspects_.resize(most);
    std::uint16_t *const heads = heads_.data(), *const suspects = suspects_.data();
    Pair* const pairs = pairs_.data();
    std::size_t count = 0, suspect_count = 0;
    for (const auto& [start, end] :
         {std::pair(0, front_end_), {back_start_, Lines<W>::kCapacity}}) {
      for (int b = start + 1; b < end; ++b) {
        const Line<W> second = normal_[b];
        for (int a = start; a < b; ++a) {
          std::uint16_t& head = heads[slot(normal_[a] ^ second, bits)];
          const std::uint16_t next = head;
          pairs[++count] = {static_cast<std::uint8_t>(a), static_cast<std::uint8_t>(b), next};
          head = suspects[suspect_count] = static_cast<std::uint16_t>(count);
          suspect_count += next != 0;
        }
      }
    }
    suspect_count_ = suspect_count;
    for (int at = heads[slot({}, bits)]; at; at = pairs[at].next) {
      if (normal_[pairs[at].a] == normal_[pairs[at].b]) return false;
    }
    return true;
  }

  void compare_with_earlier(Pair pair) {
    const Line<W> product = normal_[pair.a] ^ normal_[pair.b];
    for (int at = pair.next; at; at = pairs_[at].next) {
      const Pair other = pairs_[at];
      // Four lines of one half pair off in three ways, of which one has the pairs apart.
      if (((normal_[other.a] ^ normal_[other.b]) == product) & (other.b < pair.a)) {
        codes_.push_back(
            sorted_code(index_[other.a], index_[other.b], index_[pair.a], index_[pair.b]));
      }
    }
  }

  // Integers sort faster than arrays.
  static std::uint32_t sorted_code(std::uint32_t a, std::uint32_t b, std::uint32_t c,
                                   std::uint32_t d) {
    const auto order = [](std::uint32_t& low, std::uint32_t& high) {
      const std::uint32_t exchange = (low ^ high) & -std::uint32_t{high < low};
      low ^= exchange, high ^= exchange;
    };
    order(a, b), order(c, d), order(a, c), order(b, d), order(b, c);
    return a << 24 | b << 16 | c << 8 | d;
  }

  static std::size_t slot(const Line<W>& product, int bits) {
    Word hash = 0;
    for (Word word : product.words) hash = (std::rotl(hash, 29) ^ word) * 0x9e3779b97f4a7c15;
    return hash >> (kWordBits - bits);
  }

  std::array<Line<W>, Lines<W>::kCapacity> normal_;
  std::array<std::uint8_t, Lines<W>::kCapacity> index_;
  int front_end_ = 0, back_start_ = 0;
  std::vector<std::uint16_t> heads_, suspects_;
  std::size_t suspect_count_ = 0;
  std::vector<Pair> pairs_;
  std::vector<std::uint32_t> codes_;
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
