gramsolve_add_module(solvers
  bindings.cpp candidate_lists.cpp column_triples.cpp completion.cpp dives.cpp enumeration.cpp
  enumeration_bindings.cpp exhaustion.cpp filter.cpp generation.cpp hunt.cpp matcher.cpp paper.cpp
  plan.cpp prefix.cpp prefix_labeller.cpp probe.cpp race.cpp shell_dives.cpp workers.cpp)
target_link_libraries(solvers_native PRIVATE gramsolve_structure)
# The sources are many and short, so parsing these again and again is much of the build.
target_precompile_headers(solvers_native PRIVATE
  <algorithm> <array> <condition_variable> <functional> <map> <optional> <set> <span> <thread>
  <vector>)
