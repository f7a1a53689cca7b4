// One thread's means to move through a switching graph without relabelling the matrix, so that a
// switch keeps its name from one step to the next.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <tuple>
#include <vector>

#include "matrices/native/random.hpp"
#include "switching/native/labeller.hpp"
#include "switching/native/switches.hpp"

namespace gramsolve::switching {

struct Moves {
  bool columns;
  // Whether a vertex is an HT-class, and not an H-class.
  bool transposes;
};

struct Switch {
  std::uint8_t side;
  Quadruple four;

  std::uint64_t rank() const {
    return std::uint64_t{side} << 32 | std::uint64_t{four[0]} << 24 | four[1] << 16 | four[2] << 8 |
           four[3];
  }
};

template <int W>
void apply(Switch move, Sides<W>& matrix) {
  switch_closed_quadruple(matrix, move.side, move.four);
}

// A hash of a canonical form. Classes with different fingerprints are certainly different.
struct Fingerprint {
  std::uint64_t high;
  // The lowest bit is no part of the hash: it says which H-class of an HT-class was met.
  std::uint64_t low;

  friend auto operator<=>(const Fingerprint&, const Fingerprint&) = default;
};

template <int W>
Fingerprint fingerprint_of(const Labelling<W>& labelling, Moves moves) {
  static constexpr auto kSalts = [] {
    std::array<Fingerprint, Lines<W>::kCapacity * W> salts{};
    for (std::size_t k = 0; k < salts.size(); ++k) salts[k] = {mix(2 * k + 1), mix(2 * k + 2)};
    return salts;
  }();
  Fingerprint sum{};
  const Fingerprint* salt = kSalts.data();
  for (const Line<W>& row : labelling.form) {
    for (Word word : row.words) {
      sum.high += mix(word ^ salt->high);
      sum.low += mix(word ^ salt->low);
      ++salt;
    }
  }
  if (labelling.transposed && !moves.transposes) sum.high = ~sum.high;
  return {sum.high, sum.low << 1 | labelling.transposed};
}

template <int W>
class Stepper {
 public:
  explicit Stepper(const Poll& poll) : poll_(poll), labeller_(poll) {}

  const Labelling<W>& label(const Sides<W>& matrix) {
    if (++labels_ % kLabelsPerPoll == 0) poll_();
    return labeller_.label_with_transpose(matrix);
  }

  // Every switch, by increasing rank.
  void list(const Sides<W>& matrix, Moves moves, std::vector<Switch>& found) {
    list_up_to(matrix, moves, {}, found);
  }

  // As `list`, but a long list loses the switches that automorphisms take to earlier ones.
  void list_distinct(const Sides<W>& matrix, Moves moves, std::vector<Switch>& found) {
    list(matrix, moves, found);
    if (found.size() > kShortList) {
      list_up_to(matrix, moves, labeller_.label(matrix).generators, found);
    }
  }

  static constexpr std::size_t kShortList = kWordBits;

 private:
  static constexpr unsigned kLabelsPerPoll = W == 1 ? 64 : 1;

  void list_up_to(const Sides<W>& matrix, Moves moves,
                  const std::vector<Permutations<W>>& automorphisms, std::vector<Switch>& found) {
    found.clear();
    for (std::uint8_t side = kRows; side <= (moves.columns ? kColumns : kRows); ++side) {
      finder_.find(matrix[side], quadruples_);
      keep_one_per_orbit(matrix[side], automorphisms, side, poll_, quadruples_);
      for (Quadruple four : quadruples_) found.push_back({side, four});
    }
  }

  Poll poll_;
  unsigned labels_ = 0;
  Labeller<W> labeller_;
  ClosedQuadrupleFinder<W> finder_;
  std::vector<Quadruple> quadruples_;
};

}  // namespace gramsolve::switching
