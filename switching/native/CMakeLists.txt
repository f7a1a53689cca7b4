gramsolve_add_module(switching module.cpp)
