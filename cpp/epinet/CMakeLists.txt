add_library(epinet STATIC)
# One translation unit per folder: the standard headers take longer to compile than the code does.
set_target_properties(epinet PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(folder platform runtime random graph builders engines io)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  target_sources(epinet PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${folder})
endforeach()
add_library(epinet::epinet ALIAS epinet)
epinet_enable_warnings(epinet)

target_include_directories(epinet PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp>
                                         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(epinet PUBLIC cxx_std_20)
target_compile_definitions(epinet PUBLIC EPINET_VERSION="${PROJECT_VERSION}")
# Fused multiply-adds would make results depend on the processor. The other flags let loops
# vectorise and change no value.
target_compile_options(epinet PUBLIC -ffp-contract=off -fopenmp-simd
                              PRIVATE -fno-math-errno -fno-trapping-math)
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  # Otherwise libc++ 16 puts a hint on every subscript, which keeps loops from being vectorised.
  target_compile_definitions(epinet PRIVATE _LIBCPP_ASSERTIONS_DISABLE_ASSUME)
endif()
if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # On Windows GCC keeps AVX registers on a stack that it has not aligned for them (its bug 54412).
  target_compile_options(epinet PRIVATE -Wa,-muse-unaligned-vector-move)
endif()

find_package(Threads REQUIRED)
target_link_libraries(epinet PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
if(EPINET_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
endif()
if(EPINET_OPENMP AND OpenMP_CXX_FOUND)
  set(uses_openmp TRUE)
  target_link_libraries(epinet PRIVATE OpenMP::OpenMP_CXX)
else()
  set(uses_openmp FALSE)
  message(STATUS "Building without OpenMP, so epinet will use standard threads.")
endif()

if(NOT SKBUILD)
  include(CMakePackageConfigHelpers)
  set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/epinet)
  configure_file(epinet-config.cmake.in epinet-config.cmake @ONLY)
  write_basic_package_version_file(epinet-config-version.cmake COMPATIBILITY AnyNewerVersion)
  install(TARGETS epinet EXPORT epinet-targets)
  install(EXPORT epinet-targets NAMESPACE epinet:: DESTINATION ${package_folder})
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/epinet-config.cmake
                ${CMAKE_CURRENT_BINARY_DIR}/epinet-config-version.cmake
          DESTINATION ${package_folder})
  install(DIRECTORY . DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/epinet FILES_MATCHING PATTERN *.hpp)
endif()
