find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

if(MINGW)
  add_compile_definitions(MS_WIN64)  # Python's headers define it only for Microsoft's compiler
endif()

pybind11_add_module(_core NO_EXTRAS module.cpp runtime.cpp graph.cpp builders.cpp models.cpp
                    timeline.cpp groups.cpp interventions.cpp engines.cpp playback.cpp tables.cpp)
target_link_libraries(_core PRIVATE epinet::epinet)
epinet_enable_warnings(_core)

set(pyx ${PROJECT_SOURCE_DIR}/epinetcore/io/_edge_list.pyx)
add_custom_command(
  OUTPUT _edge_list.cpp
  COMMAND Python::Interpreter -m cython --cplus -3 ${pyx} --output-file _edge_list.cpp
  DEPENDS ${pyx}
  VERBATIM)
python_add_library(_edge_list MODULE WITH_SOABI ${CMAKE_CURRENT_BINARY_DIR}/_edge_list.cpp)
target_include_directories(_edge_list PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(_edge_list PRIVATE epinet::epinet)

# The bindings only pass arguments along, so they are built for compile time.
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(_core PRIVATE -O1)
target_compile_options(_edge_list PRIVATE -O1)

install(TARGETS _core DESTINATION epinetcore)
install(TARGETS _edge_list DESTINATION epinetcore/io)
