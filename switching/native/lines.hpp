// ±1 matrices as lists of bit vectors, each W words wide. A line is a row or a column.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <string>
#include <string_view>

#include "matrices/native/bits.hpp"

namespace gramsolve::switching {

static_assert(std::endian::native == std::endian::little);

constexpr int kMaxWords = 4;
constexpr int kMaxOrder = kMaxWords * kWordBits;

template <int W>
struct Line {
  std::array<Word, W> words;

  static Line ones(int length) {
    Line line;
    for (int w = 0; w < W; ++w) line.words[w] = low_bits(std::max(0, length - w * kWordBits));
    return line;
  }

  bool operator[](unsigned k) const { return words[word_of(k)] >> (k % kWordBits) & 1; }
  void flip(unsigned k) { words[word_of(k)] ^= bit(k % kWordBits); }

  int weight() const {
    int total = 0;
    for (Word word : words) total += gramsolve::weight(word);
    return total;
  }

  template <class Action>
  void for_each_bit(Action action) const {
    for (int w = 0; w < W; ++w) {
      for (Word rest = words[w]; rest; rest &= rest - 1)
        action(w * kWordBits + std::countr_zero(rest));
    }
  }

  // This line if `condition` holds, else zero; without a branch.
  Line only_if(bool condition) const {
    Line line = *this;
    for (Word& word : line.words) word &= -Word{condition};
    return line;
  }

  Line& operator^=(const Line& other) {
    for (int w = 0; w < W; ++w) words[w] ^= other.words[w];
    return *this;
  }
  friend Line operator^(Line a, const Line& b) { return a ^= b; }
  friend Line operator&(Line a, const Line& b) {
    for (int w = 0; w < W; ++w) a.words[w] &= b.words[w];
    return a;
  }
  friend bool operator==(const Line& a, const Line& b) {
    Word difference = 0;
    for (int w = 0; w < W; ++w) difference |= a.words[w] ^ b.words[w];
    return difference == 0;
  }
  friend bool operator<(const Line& a, const Line& b) { return a.words < b.words; }

 private:
  static unsigned word_of(unsigned k) { return W == 1 ? 0 : k / kWordBits; }
};

// `count` lines of `length` entries. Bits past `length` are zero.
template <int W>
struct Lines {
  static constexpr int kCapacity = W * kWordBits;

  int count = 0;
  int length = 0;
  std::array<Line<W>, kCapacity> lines{};

  Line<W>& operator[](int i) { return lines[i]; }
  const Line<W>& operator[](int i) const { return lines[i]; }
  auto begin() const { return lines.begin(); }
  auto end() const { return lines.begin() + count; }

  friend bool operator==(const Lines& a, const Lines& b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end());
  }
  friend bool operator<(const Lines& a, const Lines& b) {
    return std::lexicographical_compare(a.begin(), a.end(), b.begin(), b.end());
  }
};

template <int Step = kWordBits / 2>
void transpose_block(std::array<Word, kWordBits>& block) {
  constexpr Word kLowHalves = ~Word{0} / (bit(Step) + 1);
  for (int base = 0; base < kWordBits; base += 2 * Step) {
    for (int i = base; i < base + Step; ++i) {
      const Word exchanged = (block[i] >> Step ^ block[i + Step]) & kLowHalves;
      block[i] ^= exchanged << Step;
      block[i + Step] ^= exchanged;
    }
  }
  if constexpr (Step > 1) transpose_block<Step / 2>(block);
}

template <int W>
void transpose(const Lines<W>& from, Lines<W>& to) {
  to.count = from.length;
  to.length = from.count;
  for (int down = 0; down < W; ++down) {
    const int filled = std::clamp(from.count - down * kWordBits, 0, kWordBits);
    for (int across = 0; across < W; ++across) {
      std::array<Word, kWordBits> block{};
      for (int i = 0; i < filled; ++i) block[i] = from[down * kWordBits + i].words[across];
      transpose_block(block);
      for (int i = 0; i < kWordBits; ++i) to[across * kWordBits + i].words[down] = block[i];
    }
  }
}

constexpr int kRows = 0;
constexpr int kColumns = 1;

// A matrix both as rows and as columns.
template <int W>
using Sides = std::array<Lines<W>, 2>;

template <int W>
Sides<W> both_sides(const Lines<W>& rows) {
  Sides<W> sides{rows, {}};
  transpose(rows, sides[kColumns]);
  return sides;
}

// A square matrix of any order: its entries row by row, the first in the lowest bit of byte 0.
struct Packed {
  int order;
  std::string_view bytes;
};

constexpr std::size_t packed_size(int order) { return (order * order + 7) / 8; }

template <int W>
void unpack(Packed packed, Lines<W>& rows) {
  rows.count = rows.length = packed.order;
  std::array<Word, Lines<W>::kCapacity * W + 1> stream{};
  for (std::size_t k = 0; k < packed.bytes.size(); ++k) {
    stream[k / 8] |= Word{static_cast<unsigned char>(packed.bytes[k])} << (k % 8 * 8);
  }
  for (int i = 0; i < packed.order; ++i) {
    rows[i] = Line<W>::ones(packed.order);
    for (int w = 0; w * kWordBits < packed.order && w < W; ++w) {
      const unsigned at = i * packed.order + w * kWordBits;
      const unsigned word = at / kWordBits, shift = at % kWordBits;
      rows[i].words[w] &= stream[word] >> shift | stream[word + 1] << 1 << (63 - shift);
    }
  }
}

template <int W>
void append_packed(const Lines<W>& rows, std::string& bytes) {
  std::array<Word, Lines<W>::kCapacity * W + 1> stream{};
  for (int i = 0; i < rows.count; ++i) {
    for (int w = 0; w * kWordBits < rows.length && w < W; ++w) {
      const unsigned at = i * rows.length + w * kWordBits;
      const unsigned word = at / kWordBits, shift = at % kWordBits;
      stream[word] |= rows[i].words[w] << shift;
      stream[word + 1] |= rows[i].words[w] >> 1 >> (63 - shift);
    }
  }
  bytes.append(reinterpret_cast<const char*>(stream.data()), packed_size(rows.count));
}

// Calls `action` with the rows of `packed`, in the narrowest width that holds them.
template <class Action>
auto with_rows(Packed packed, Action&& action) {
  if (packed.order <= kWordBits) {
    Lines<1> rows;
    unpack(packed, rows);
    return action(rows);
  }
  Lines<kMaxWords> rows;
  unpack(packed, rows);
  return action(rows);
}

}  // namespace gramsolve::switching
