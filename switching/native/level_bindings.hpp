// The bindings of `levels.hpp`.
#pragma once

#include <optional>

#include "switching/native/levels.hpp"
#include "switching/native/python.hpp"

namespace gramsolve::switching {

// Gives nothing if the time runs out.
template <class Work>
std::optional<nb::tuple> switched_within(double seconds, Work work) {
  Switched out;
  try {
    const nb::gil_scoped_release no_gil;
    out = work(signal_check(after(seconds)));
  } catch (const TimeIsUp&) {
    return std::nullopt;
  }
  return nb::make_tuple(nb::bytes(out.members.data(), out.members.size()), to_bytes(out.candidates),
                        out.groups);
}

inline void bind_levels(nb::module_& module) {
  module.def("switch_start", [](const PythonPacked& matrix, bool columns, bool transposes,
                                bool follow_switches, double seconds) {
    const Packed packed = view_of(matrix);
    return switched_within(seconds, [&](const Poll& poll) {
      return with_rows(packed, [&]<int W>(const Lines<W>& rows) {
        const auto switcher =
            std::make_unique<LevelSwitcher<W>>(rows.count, "", Moves{columns, transposes}, poll);
        Sides<W> sides = both_sides(rows);
        Switched out;
        follow_switches ? switcher->add_member(sides, {}, out)
                        : switcher->add_candidate(sides, out);
        return out;
      });
    });
  });
  module.def(
      "switch_children",
      [](int order, nb::bytes parents,
         nb::ndarray<const std::uint32_t, nb::shape<-1, 2>, nb::c_contig, nb::device::cpu> origins,
         bool columns, bool transposes, bool follow_switches, double seconds, int jobs) {
        if (order < 1 || order > kMaxOrder || jobs < 1) throw std::invalid_argument("out of range");
        const std::string_view members(parents.c_str(), parents.size());
        const std::span children(reinterpret_cast<const Origin*>(origins.data()), origins.shape(0));
        const auto run = order <= kWordBits ? switch_children<1> : switch_children<kMaxWords>;
        return switched_within(seconds, [&](const Poll& poll) {
          return run(order, members, children, {columns, transposes}, follow_switches, jobs, poll);
        });
      });
}

}  // namespace gramsolve::switching
