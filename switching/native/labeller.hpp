// Exact canonical forms and automorphism groups of ±1 matrices under signed permutations.
//
// The method is individualisation and refinement (McKay, "Practical graph isomorphism"), on the
// rows and columns themselves. Signs are settled first: by parity if both dimensions are odd,
// else by the first two choices of the search, a row and a column that are made all +1.
// Invariants only steer the search. Every decision compares whole matrices.
#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <cstdint>
#include <deque>
#include <span>
#include <utility>
#include <vector>

#include "switching/native/colouring.hpp"
#include "switching/native/invariants.hpp"
#include "switching/native/lines.hpp"
#include "switching/native/orbits.hpp"
#include "switching/native/partition.hpp"

namespace gramsolve::switching {

// One list of lines for the rows and one for the columns.
template <int W>
using Permutations = std::array<std::array<std::uint8_t, Lines<W>::kCapacity>, 2>;

template <int W>
struct Labelling {
  // Up to signs, entry (i, j) of `form` is entry (order[kRows][i], order[kColumns][j]) of the
  // matrix, or of its transpose if `transposed`.
  Lines<W> form;
  Permutations<W> order{};
  bool transposed = false;
  bool self_dual = false;
  // Their product is the order of the automorphism group modulo (−I, −I).
  std::vector<int> group_factors;
  // Images of the lines of the matrix, or of its transpose if `transposed`. The signs follow.
  std::vector<Permutations<W>> generators;
};

// Reusable, so that labelling allocates nothing. A result lasts until the next call.
template <int W>
class Labeller {
 public:
  explicit Labeller(Poll poll = [] {}) : poll_(std::move(poll)), levels_(1) {}

  // Equal forms exactly for H-equivalent matrices, which need not be square.
  const Labelling<W>& label(const Sides<W>& matrix) {
    prepare(matrix);
    search(results_[0], false);
    return results_[0];
  }

  // Equal forms exactly for HT-equivalent square matrices.
  const Labelling<W>& label_with_transpose(const Sides<W>& matrix) {
    prepare(matrix);
    // The root treats both sides alike, so unequal traces choose one and rule out self-duality.
    const auto balance = root()[kRows].trace <=> root()[kColumns].trace;
    if (balance <= 0) search(results_[0], false);
    if (balance < 0) return results_[0];
    std::swap(sides_[kRows], sides_[kColumns]);
    std::swap(root()[kRows], root()[kColumns]);
    search(results_[1], true);
    if (balance > 0 || results_[1].form < results_[0].form) return results_[1];
    results_[0].self_dual = results_[0].form == results_[1].form;
    return results_[0];
  }

 private:
  using Node = std::array<Partition<W>, 2>;

  struct Choice {
    int side;
    int line;
    bool operator==(const Choice&) const = default;
  };

  struct Level {
    Node node;
    // Of the lines on the side being chosen, under the known automorphisms that fix the path.
    Orbits orbits;
    std::size_t generators_seen = 0;
  };

  struct Leaf {
    std::vector<Choice> path;
    std::vector<std::uint64_t> traces;
    Lines<W> form;
    Permutations<W> order{};
  };

  // Products of lines are worth their cost only against a cell this large, and near the root.
  static constexpr int kCoarseCell = 7;
  static constexpr int kProductDepth = 8;
  static constexpr unsigned kNodesPerPoll = W == 1 ? 256 : 1;

  Node& root() { return levels_[0].node; }
  static bool discrete(const Node& node) { return node[0].discrete() && node[1].discrete(); }
  static bool coarse(const Partition<W>& partition) {
    return partition.cell_size(partition.largest_cell()) >= kCoarseCell;
  }
  int depth() const { return static_cast<int>(current_.path.size()); }

  void prepare(const Sides<W>& matrix) {
    sides_ = matrix;
    Node& node = root();
    for (int side : {kRows, kColumns}) node[side].reset(sides_[side].count);
    sign_depth_ = sides_[kRows].count % 2 && sides_[kColumns].count % 2 ? 0 : 2;
    const bool signs_fixed = sign_depth_ == 0;
    // Each invariant is dearer than the last, and is used only while large cells remain.
    const auto split_by = [&](auto keys_of) {
      if (!coarse(node[kRows]) && !coarse(node[kColumns])) return;
      for (int side : {kRows, kColumns}) node[side].split(keys_of(sides_[side], node[side]));
      if (signs_fixed) refine(node);
    };
    if (signs_fixed) {
      normalise_by_parity();
      colouring_.split(sides_, node);
      if (discrete(node)) return;
      split_by(triple_products_in_cells<W>);
    }
    split_by([&](const Lines<W>& lines, const Partition<W>& partition) {
      return signs_fixed ? pair_products(lines, partition, {}, kNoise)
                         : pair_products(lines, partition, {}, UnsignedNoise(lines.length));
    });
    split_by([&](const Lines<W>& lines, const Partition<W>& partition) {
      const bool dominated = 3 * partition.cell_size(partition.largest_cell()) > partition.size;
      return dominated ? quadruple_products(lines, poll_) : Keys<W>{};
    });
  }

  // With both dimensions odd, exactly one choice of signs gives every line an even weight.
  void normalise_by_parity() {
    std::array<Line<W>, 2> odd{};
    for (int side : {kRows, kColumns}) {
      for (const Line<W>& line : sides_[1 - side]) odd[side] ^= line;
    }
    if (odd[kRows].weight() % 2) odd[kRows] ^= Line<W>::ones(sides_[kRows].count);
    negate(odd);
  }

  void normalise_at(int row, int column) {
    std::array<Line<W>, 2> negated{sides_[kColumns][column], sides_[kRows][row]};
    if (negated[kRows][row]) negated[kRows] ^= Line<W>::ones(sides_[kRows].count);
    negate(negated);
  }

  void negate(const std::array<Line<W>, 2>& negated) {
    for (int side : {kRows, kColumns}) {
      Lines<W>& lines = sides_[side];
      const auto ones = Line<W>::ones(lines.length);
      for (int i = 0, count = lines.count; i < count; ++i) {
        lines[i] ^= negated[1 - side] ^ ones.only_if(negated[side][i]);
      }
    }
  }

  // Splits both sides in step, so that the transpose gets the mirror image of the result.
  void refine(Node& node) {
    std::array<Keys<W>, 2> keys;
    while (true) {
      std::array<bool, 2> active;
      for (int side : {kRows, kColumns}) {
        active[side] = !node[side].discrete() && node[1 - side].pending != Line<W>{};
        if (active[side]) count_in_cells(sides_[side], node[side], node[1 - side], keys[side]);
      }
      for (int side : {kRows, kColumns}) {
        node[side].pending = {};
        if (active[side]) node[side].split(keys[side]);
      }
      if (!active[kRows] && !active[kColumns]) return;
    }
  }

  // Draws the consequences of the last choice on the path.
  void refine_after_choice(Node& node) {
    const auto [side, line] = current_.path.back();
    const Lines<W>& lines = sides_[side];
    if (depth() < sign_depth_) {
      if (!coarse(node[side])) return;
      Keys<W> keys{};
      add_triple_products(lines, lines[line], 0, UnsignedNoise(lines.length), keys);
      node[side].split(keys);
    } else if (depth() == sign_depth_) {
      normalise_at(current_.path[0].line, line);
      for (Partition<W>& partition : node) partition.make_all_pending();
      refine(node);
    } else {
      refine(node);
      if (depth() > kProductDepth || !coarse(node[side])) return;
      node[side].split(pair_products(lines, node[side], lines[line], kNoise));
      refine(node);
    }
  }

  void search(Labelling<W>& result, bool transposed) {
    result.transposed = transposed;
    result.self_dual = false;
    result.group_factors.clear();
    result.generators.clear();
    if (sign_depth_ == 0 && discrete(root())) {
      read_leaf(root(), result.form, result.order);
      return;
    }
    result_ = &result;
    current_.path.clear();
    current_.traces.clear();
    has_leaf_ = false;
    visit();
    result.form = best_.form;
    result.order = best_.order;
  }

  // Searches below the node at the end of the path. Returns the depth at which to go on.
  int visit() {
    if (++nodes_ % kNodesPerPoll == 0) poll_();
    const int here = depth();
    if (here + 1 == static_cast<int>(levels_.size())) levels_.emplace_back();
    Level& level = levels_[here];
    const Node& node = level.node;
    current_.traces.resize(here);
    current_.traces.push_back(trace_of(node));
    const auto rank = has_leaf_ ? compare_traces(best_) : std::strong_ordering::less;
    if (rank > 0 && compare_traces(first_) != 0) return here;
    if (is_leaf(node)) return visit_leaf(node);

    const bool on_first_path = !has_leaf_;
    const auto [side, cell] = target_cell(node);
    auto order = node[side].order;
    const std::span members(&order[cell], node[side].cell_size(cell));
    std::ranges::sort(members);
    const bool look_ahead = rank < 0 && here > 0 && std::ssize(members) >= kCoarseCell;
    const int first = look_ahead ? most_promising(side, cell, members) : members[0];
    if (const int resume = visit_child(side, cell, first); resume < here) return resume;
    if (members.size() == 1) return here;

    level.orbits.reset(sides_[side].count);
    level.generators_seen = 0;
    const auto in_first_orbit = [&](int line) {
      return level.orbits.least(line) == level.orbits.least(first);
    };
    for (int line : members) {
      update_orbits(level, side);
      if (in_first_orbit(line) || level.orbits.least(line) != line) continue;
      if (const int resume = visit_child(side, cell, line); resume < here) return resume;
    }
    if (on_first_path) {
      update_orbits(level, side);
      const auto size = static_cast<int>(std::ranges::count_if(members, in_first_orbit));
      if (size > 1) result_->group_factors.push_back(size);
    }
    return here;
  }

  // Makes the child for one choice, which stays on the path until the caller takes it off.
  const Node& choose(int side, int cell, int line) {
    Node& child = levels_[depth() + 1].node;
    child = levels_[depth()].node;
    child[side].individualise(cell, line);
    current_.path.push_back({side, line});
    refine_after_choice(child);
    return child;
  }

  int visit_child(int side, int cell, int line) {
    choose(side, cell, line);
    const int resume = visit();
    current_.path.pop_back();
    return resume;
  }

  // Starting with the least trace spares searching branches that a later one would outrank.
  int most_promising(int side, int cell, std::span<const std::uint8_t> members) {
    std::pair<std::uint64_t, int> best{~std::uint64_t{0}, members[0]};
    for (int line : members) {
      if (++nodes_ % kNodesPerPoll == 0) poll_();
      best = std::min(best, {trace_of(choose(side, cell, line)), line});
      current_.path.pop_back();
    }
    return best.second;
  }

  bool is_leaf(const Node& node) const { return depth() >= sign_depth_ && discrete(node); }

  // The lowest bit is exact, so that paths with equal traces end together.
  std::uint64_t trace_of(const Node& node) const {
    return (mix(node[kRows].trace) + node[kColumns].trace) << 1 | is_leaf(node);
  }

  std::pair<int, int> target_cell(const Node& node) const {
    if (depth() < sign_depth_) return {depth(), node[depth()].smallest_cell()};
    const int rows = node[kRows].largest_cell(), columns = node[kColumns].largest_cell();
    if (node[kRows].cell_size(rows) >= node[kColumns].cell_size(columns)) return {kRows, rows};
    return {kColumns, columns};
  }

  // The canonical leaf is the one with the least traces, and among those the least form.
  int visit_leaf(const Node& node) {
    read_leaf(node, current_.form, current_.order);
    if (!has_leaf_) {
      has_leaf_ = true;
      first_ = best_ = current_;
      return depth();
    }
    for (const Leaf* known : {&first_, &best_}) {
      if (current_.form == known->form) return record_automorphism(*known);
    }
    const auto rank = compare_traces(best_);
    if (rank < 0 || (rank == 0 && current_.form < best_.form)) best_ = current_;
    return depth();
  }

  // The rest of this branch mirrors one already searched, so go back to where the two part.
  int record_automorphism(const Leaf& known) {
    Permutations<W>& images = result_->generators.emplace_back();
    for (int side : {kRows, kColumns}) {
      for (int i = 0; i < sides_[side].count; ++i) {
        images[side][known.order[side][i]] = current_.order[side][i];
      }
    }
    const auto& path = current_.path;
    return static_cast<int>(std::ranges::mismatch(path, known.path).in1 - path.begin());
  }

  void update_orbits(Level& level, int side) {
    const int count = sides_[side].count;
    for (; level.generators_seen < result_->generators.size(); ++level.generators_seen) {
      const Permutations<W>& images = result_->generators[level.generators_seen];
      const auto fixed = [&](Choice choice) {
        return images[choice.side][choice.line] == choice.line;
      };
      if (!std::ranges::all_of(current_.path, fixed)) continue;
      for (int line = 0; line < count; ++line) level.orbits.join(line, images[side][line]);
    }
  }

  std::strong_ordering compare_traces(const Leaf& leaf) const {
    const auto [ours, theirs] = std::ranges::mismatch(current_.traces, leaf.traces);
    if (ours == current_.traces.end() || theirs == leaf.traces.end()) {
      return std::strong_ordering::equal;
    }
    return *ours <=> *theirs;
  }

  void read_leaf(const Node& node, Lines<W>& form, Permutations<W>& order) {
    order = {node[kRows].order, node[kColumns].order};
    permute(sides_[kColumns], order[kColumns], form);
    transpose(form, scratch_);
    permute(scratch_, order[kRows], form);
  }

  static void permute(const Lines<W>& from, const typename Permutations<W>::value_type& order,
                      Lines<W>& to) {
    to.count = from.count;
    to.length = from.length;
    for (int i = 0; i < from.count; ++i) to[i] = from[order[i]];
  }

  Poll poll_;
  Sides<W> sides_;
  Colouring<W> colouring_;
  Lines<W> scratch_;
  // The depth from which the signs of `sides_` are fixed.
  int sign_depth_ = 0;
  std::deque<Level> levels_;
  Leaf current_, first_, best_;
  bool has_leaf_ = false;
  unsigned nodes_ = 0;
  std::array<Labelling<W>, 2> results_;
  Labelling<W>* result_ = nullptr;
};

}  // namespace gramsolve::switching
