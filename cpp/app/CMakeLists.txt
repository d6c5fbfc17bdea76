add_executable(epinet-sim main.cpp input.cpp model_choice.cpp options.cpp reports.cpp table.cpp
                          toml.cpp)
target_link_libraries(epinet-sim PRIVATE epinet::epinet)
set_target_properties(epinet-sim PROPERTIES UNITY_BUILD ON RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
epinet_enable_warnings(epinet-sim)

if(SKBUILD)
  install(TARGETS epinet-sim DESTINATION ${SKBUILD_SCRIPTS_DIR})
else()
  install(TARGETS epinet-sim)
endif()
