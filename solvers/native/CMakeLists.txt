gramsolve_add_module(solvers
  bindings.cpp candidate_lists.cpp dives.cpp exhaustion.cpp filter.cpp hunt.cpp matcher.cpp
  paper.cpp plan.cpp prefix.cpp race.cpp shell_dives.cpp workers.cpp)
target_link_libraries(solvers_native PRIVATE gramsolve_structure)
