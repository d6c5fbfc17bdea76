find_package(benchmark REQUIRED)

add_executable(epinet-bench builders.cpp distances.cpp engines.cpp memory.cpp parsing.cpp)
target_link_libraries(epinet-bench PRIVATE epinet::epinet benchmark::benchmark_main)
set_target_properties(epinet-bench PROPERTIES UNITY_BUILD ON RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
epinet_enable_warnings(epinet-bench)
