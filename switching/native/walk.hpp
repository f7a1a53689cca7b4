// A self-avoiding random walk that backtracks: a depth-first search in random order. It keeps
// whole canonical forms, so that what it proves rests on no hash.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "switching/native/class_table.hpp"
#include "switching/native/stepper.hpp"

namespace gramsolve::switching {

class Walk {
 public:
  enum State { kWalking, kMet, kExhausted };

  // `closing` leads from the class `last` back to `first`, which lies on the path to `last`.
  struct Cycle {
    std::uint32_t length = 0;
    ClassId first = 0, last = 0;
    Switch closing{};
  };

  Walk(Packed start, Moves moves, std::uint64_t seed)
      : order_(start.order),
        start_(start.bytes),
        matrix_(start.bytes),
        moves_(moves),
        seed_(seed),
        steppers_([this] { poll_(); }, [this] { poll_(); }) {}

  // Visits up to `classes` new classes. It meets a class that `other` has visited, or whose
  // fingerprint begins with one of the sorted `goals`. An exception ends the walk for good.
  State advance(std::size_t classes, const Walk* other, std::span<const std::uint64_t> goals,
                const Poll& poll) {
    poll_ = poll;
    const std::size_t limit = steps_.size() + classes;
    return with_rows({order_, matrix_}, [&]<int W>(const Lines<W>& rows) {
      Sides<W> sides = both_sides(rows);
      const State state = advance_to(limit, sides, other, goals);
      matrix_.clear();
      append_packed(sides[kRows], matrix_);
      return state;
    });
  }

  int order() const { return order_; }
  const ClassTable& table() const { return table_; }
  std::size_t backtracks() const { return backtracks_; }
  // The shortest that the walk has closed; of length 0 if none.
  Cycle odd_cycle() const { return odd_cycle_; }
  ClassId position() const { return position_; }
  // The number, in the other walk, of the class where this one met it.
  ClassId meeting() const { return meeting_; }

  // Of the classes visited, in the form that `goals` takes.
  std::vector<std::uint64_t> keys() const {
    std::vector<std::uint64_t> keys;
    for (const Step& step : steps_) keys.push_back(step.key);
    return keys;
  }

  std::vector<Switch> path_to(ClassId id) const {
    std::vector<Switch> path;
    for (; id != 0; id = steps_[id].parent) path.push_back(steps_.at(id).move);
    std::ranges::reverse(path);
    return path;
  }

  // The packed matrix by which the walk entered this class.
  std::string matrix_at(ClassId id) const {
    return with_rows({order_, start_}, [&]<int W>(const Lines<W>& rows) {
      Sides<W> sides = both_sides(rows);
      for (Switch move : path_to(id)) apply(move, sides);
      std::string bytes;
      append_packed(sides[kRows], bytes);
      return bytes;
    });
  }

 private:
  struct Step {
    ClassId parent;
    Switch move;
    std::uint32_t depth;
    std::uint32_t tried = 0;
    std::uint64_t key = 0;
  };

  // In a depth-first search, a switch to a known class of less depth leads to one on the path.
  void note_cycle(ClassId known, Switch move) {
    if (steps_[known].depth >= steps_[position_].depth) return;
    const std::uint32_t length = steps_[position_].depth - steps_[known].depth + 1;
    if (length % 2 && (odd_cycle_.length == 0 || length < odd_cycle_.length)) {
      odd_cycle_ = {length, known, position_, move};
    }
  }

  template <int W>
  State advance_to(std::size_t limit, Sides<W>& sides, const Walk* other,
                   std::span<const std::uint64_t> goals) {
    Stepper<W>& stepper = std::get<Stepper<W>>(steppers_);
    bool met = false;
    const auto enter_if_new = [&](Switch move) {
      const Labelling<W>& labelling = stepper.label(sides);
      sightings_.clear();
      sightings_.add(labelling, !moves_.transposes);
      const Packed form = sightings_.form(*sightings_.begin());
      if (const ClassId known = table_.find(form); known != kNoClass) {
        note_cycle(known, move);
        return false;
      }
      steps_.push_back({position_, move, steps_.empty() ? 0 : steps_[position_].depth + 1});
      position_ = table_.insert(form, *sightings_.begin());
      if (other) meeting_ = other->table_.find(form);
      steps_.back().key = fingerprint_of(labelling, moves_).high;
      met = meeting_ != kNoClass || std::ranges::binary_search(goals, steps_.back().key);
      return true;
    };
    if (steps_.empty()) enter_if_new({});
    while (!met && steps_.size() < limit) {
      // A return to this class shuffles its switches the same way, so a count marks the place.
      stepper.list_distinct(sides, moves_, switches_);
      Random(seed_, position_).shuffle(switches_);
      bool moved = false;
      while (!moved && steps_[position_].tried < switches_.size()) {
        const Switch move = switches_[steps_[position_].tried++];
        apply(move, sides);
        moved = enter_if_new(move);
        if (!moved) apply(move, sides);
      }
      if (moved) continue;
      if (position_ == 0) return kExhausted;
      apply(steps_[position_].move, sides);
      position_ = steps_[position_].parent;
      ++backtracks_;
      poll_();
    }
    return met ? kMet : kWalking;
  }

  int order_;
  std::string start_, matrix_;
  Moves moves_;
  std::uint64_t seed_;
  Poll poll_;
  std::tuple<Stepper<1>, Stepper<kMaxWords>> steppers_;
  ClassTable table_;
  std::vector<Step> steps_;
  ClassId position_ = kNoClass;
  ClassId meeting_ = kNoClass;
  std::size_t backtracks_ = 0;
  Cycle odd_cycle_;
  Sightings sightings_;
  std::vector<Switch> switches_;
};

}  // namespace gramsolve::switching
