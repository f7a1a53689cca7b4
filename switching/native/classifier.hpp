// One thread's means to find the HT-class of a matrix, and the classes one switch away from it.
#pragma once

#include <string>
#include <tuple>
#include <vector>

#include "switching/native/labeller.hpp"
#include "switching/native/switches.hpp"

namespace gramsolve::switching {

// HT-classes as they were met, with their canonical forms packed end to end.
class Sightings {
 public:
  struct Sighting {
    std::size_t offset;
    int order;
    // Whether the form is H-equivalent to the transpose of what was met, and not to it.
    bool transposed;
    bool self_dual;
    std::vector<int> group_factors;
  };

  // With `h_class`, the form is transposed back if need be, and stands for the H-class alone.
  template <int W>
  void add(const Labelling<W>& labelling, bool h_class = false) {
    sightings_.push_back({bytes_.size(), labelling.form.count, labelling.transposed,
                          labelling.self_dual, labelling.group_factors});
    if (h_class && labelling.transposed) {
      append_packed(both_sides(labelling.form)[kColumns], bytes_);
    } else {
      append_packed(labelling.form, bytes_);
    }
  }

  void clear() {
    sightings_.clear();
    bytes_.clear();
  }

  auto begin() const { return sightings_.begin(); }
  auto end() const { return sightings_.end(); }
  Packed form(const Sighting& sighting) const {
    return {sighting.order, {bytes_.data() + sighting.offset, packed_size(sighting.order)}};
  }

 private:
  std::vector<Sighting> sightings_;
  std::string bytes_;
};

class Classifier {
 public:
  explicit Classifier(const Poll& poll) : poll_(poll), tools_(poll, poll) {}

  void identify(Packed matrix, Sightings& sightings) {
    with_rows(matrix, [&]<int W>(const Lines<W>& rows) {
      sightings.add(std::get<Tools<W>>(tools_).labeller.label_with_transpose(both_sides(rows)));
    });
  }

  // `symmetric` says that the matrix has automorphisms, which make some switches needless.
  void identify_neighbours(Packed matrix, bool symmetric, bool hall_sets, Sightings& sightings) {
    with_rows(matrix, [&]<int W>(const Lines<W>& rows) {
      Tools<W>& tools = std::get<Tools<W>>(tools_);
      const Sides<W> sides = both_sides(rows);
      std::vector<Permutations<W>> generators;
      if (symmetric) generators = tools.labeller.label(sides).generators;
      const auto identify_switches = [&](int side, auto make_switch) {
        keep_one_per_orbit(sides[side], generators, side, poll_, quadruples_);
        for (Quadruple four : quadruples_) {
          Sides<W> switched = sides;
          make_switch(switched, side, four);
          sightings.add(tools.labeller.label_with_transpose(switched));
          if (++switches_ % kSwitchesPerPoll == 0) poll_();
        }
      };
      for (int side : {kRows, kColumns}) {
        tools.finder.find(sides[side], quadruples_);
        identify_switches(side, switch_closed_quadruple<W>);
      }
      // The odd columns of a Hall set form one too, with the same switch: rows are enough.
      if (hall_sets && rows.count > 4) {
        find_hall_sets(rows, poll_, quadruples_);
        identify_switches(kRows, switch_hall_set<W>);
      }
    });
  }

 private:
  template <int W>
  struct Tools {
    explicit Tools(const Poll& poll) : labeller(poll) {}
    Labeller<W> labeller;
    ClosedQuadrupleFinder<W> finder;
  };

  static constexpr unsigned kSwitchesPerPoll = 16;

  Poll poll_;
  unsigned switches_ = 0;
  std::tuple<Tools<1>, Tools<kMaxWords>> tools_;
  std::vector<Quadruple> quadruples_;
};

}  // namespace gramsolve::switching
