// Finds a signed permutation of some lines that gives them a wanted Gram matrix, if there is one.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <utility>
#include <vector>

#include "matrices/native/random.hpp"
#include "switching/native/invariants.hpp"
#include "switching/native/lines.hpp"

namespace gramsolve::switching {

struct SignedLine {
  int line;
  int sign;
};

// Backtracking that matches the indices of the wanted matrix in a fixed, connected order.
class GramMatcher {
 public:
  // `wanted` has order² entries, row by row.
  GramMatcher(int order, std::vector<int> wanted, Poll poll)
      : order_(order),
        wanted_(std::move(wanted)),
        poll_(std::move(poll)),
        products_(wanted_.size()),
        views_(order + 1),
        match_(order) {
    View view = first_view(wanted_);
    while (!view.open.empty()) {
      const Index index = *std::ranges::max_element(
          view.open, {}, [](const Index& open) { return open.sign != 0; });
      steps_.push_back({index, view.digest, view.linked});
      narrow(wanted_, View(view), index, view);
    }
  }

  template <int W>
  bool matches(const Lines<W>& lines) {
    if (lines.count != order_) return false;
    for (int a = 0; a < order_; ++a) {
      for (int b = 0; b <= a; ++b) {
        products_[a * order_ + b] = products_[b * order_ + a] =
            lines.length - 2 * (lines[a] ^ lines[b]).weight();
      }
    }
    views_[0] = first_view(products_);
    hopeless_ = false;
    return extend(0);
  }

  // After a success: the line, and its sign, for each index of the wanted matrix.
  const std::vector<SignedLine>& match() const { return match_; }

 private:
  struct Index {
    int line;
    // Makes its first non-zero product with a matched index positive; 0 while there is none.
    int sign;
    std::uint64_t key;
  };

  // The unmatched indices, as the matched ones see them.
  struct View {
    std::vector<Index> open;
    std::uint64_t digest = 0;
    int linked = 0;
  };

  struct Step {
    Index index;
    std::uint64_t digest;
    int linked;
  };

  static int sign_or_plus(const Index& index) { return index.sign ? index.sign : 1; }

  View first_view(const std::vector<int>& gram) const {
    View view;
    view.open.reserve(order_);
    for (int a = 0; a < order_; ++a) {
      std::uint64_t key = 0;
      for (int b = 0; b < order_; ++b) {
        key += kNoise[std::min(std::abs(gram[a * order_ + b]), kMaxOrder)];
      }
      view.open.push_back({a, 0, mix(key)});
      view.digest += mix(key);
    }
    return view;
  }

  void narrow(const std::vector<int>& gram, const View& from, Index matched, View& to) const {
    to.open.resize(from.open.size() - 1);
    auto out = to.open.begin();
    std::uint64_t digest = 0;
    int linked = 0;
    for (Index index : from.open) {
      if (index.line == matched.line) continue;
      const int product = sign_or_plus(matched) * gram[matched.line * order_ + index.line];
      if (index.sign == 0) index.sign = (product > 0) - (product < 0);
      index.key = mix(index.key + index.sign * product);
      digest += index.key;
      linked += index.sign != 0;
      *out++ = index;
    }
    to.digest = digest;
    to.linked = linked;
  }

  bool extend(int depth) {
    if (depth == order_) return true;
    const Step& step = steps_[depth];
    const View& view = views_[depth];
    if (view.digest != step.digest || view.linked != step.linked) return false;
    std::vector<int> failed;
    for (const Index& index : view.open) {
      if (index.key != step.index.key) continue;
      if (std::ranges::any_of(failed, [&](int other) { return twins(index.line, other); }))
        continue;
      match_[step.index.line] = {index.line, sign_or_plus(index) * sign_or_plus(step.index)};
      if (agrees(depth)) {
        narrow(products_, view, index, views_[depth + 1]);
        if (extend(depth + 1)) return true;
        if (hopeless_) return false;
      }
      poll_();
      failed.push_back(index.line);
    }
    // Whole components have been matched, and matching them otherwise leaves the same rest.
    hopeless_ = step.linked == 0;
    return false;
  }

  // The exact test, of the newest match against itself and the earlier ones.
  bool agrees(int depth) const {
    const int i = steps_[depth].index.line;
    for (int earlier = 0; earlier <= depth; ++earlier) {
      const int j = steps_[earlier].index.line;
      const int product = products_[match_[i].line * order_ + match_[j].line];
      if (match_[i].sign * match_[j].sign * product != wanted_[i * order_ + j]) return false;
    }
    return true;
  }

  // Whether exchanging two lines, perhaps with a change of sign, keeps all the products.
  bool twins(int a, int b) const {
    bool equal = true, opposite = true;
    for (int k = 0; k < order_; ++k) {
      if (k == a || k == b) continue;
      equal &= products_[a * order_ + k] == products_[b * order_ + k];
      opposite &= products_[a * order_ + k] == -products_[b * order_ + k];
    }
    return equal || opposite;
  }

  int order_;
  std::vector<int> wanted_;
  Poll poll_;
  std::vector<Step> steps_;
  std::vector<int> products_;
  std::vector<View> views_;
  std::vector<SignedLine> match_;
  bool hopeless_ = false;
};

}  // namespace gramsolve::switching
