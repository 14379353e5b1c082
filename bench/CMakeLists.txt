add_executable(thalweg-bench ipopt_peer.cpp thalweg_bench.cpp)
thalweg_target(thalweg-bench)
target_link_libraries(thalweg-bench PRIVATE thalweg CLI11::CLI11 nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
