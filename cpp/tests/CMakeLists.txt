# A copy, since a cross-compiler must not see the other headers in the folder that holds it.
find_file(doctest_header doctest/doctest.h REQUIRED)
configure_file(${doctest_header} include/doctest/doctest.h COPYONLY)

file(GLOB sources CONFIGURE_DEPENDS *_test.cpp)
add_executable(epinet-tests main.cpp ${sources})
target_link_libraries(epinet-tests PRIVATE epinet::epinet)
target_include_directories(epinet-tests SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/include)
set_target_properties(epinet-tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0)
epinet_enable_warnings(epinet-tests)

add_test(NAME epinet-tests COMMAND epinet-tests)
