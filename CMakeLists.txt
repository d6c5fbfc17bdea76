cmake_minimum_required(VERSION 3.22)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(epinet VERSION ${version} LANGUAGES NONE)

include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER)
  unset(CMAKE_CXX_COMPILER CACHE)  # so that the next attempt looks again
  file(READ cpp/no-compiler.txt advice)
  message(FATAL_ERROR "${advice}")
endif()
enable_language(CXX)

option(EPINET_OPENMP "Use OpenMP threads if the compiler has them" ON)
option(EPINET_TESTS "Build the C++ unit tests (needs doctest)" OFF)
option(EPINET_BENCHMARKS "Build the compiled benchmarks (needs Google Benchmark)" OFF)
option(EPINET_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(EPINET_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang" OR MSVC)
  file(READ cpp/no-compiler.txt advice)
  message(FATAL_ERROR "${CMAKE_CXX_COMPILER} cannot build this. ${advice}")
endif()
if(MINGW)
  # Windows has none of the compiler's libraries, so each program and module carries its own.
  add_link_options(-static)
  list(PREPEND CMAKE_FIND_LIBRARY_SUFFIXES .a)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

if(EPINET_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

# Clang's pass-failed says that a loop marked for vectors has none, which is no fault.
function(epinet_enable_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion
                                           $<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-pass-failed>
                                           $<$<BOOL:${EPINET_WERROR}>:-Werror>)
endfunction()

include(GNUInstallDirs)
add_subdirectory(cpp/epinet)
add_subdirectory(cpp/app)
if(SKBUILD)
  add_subdirectory(cpp/bindings)
endif()
if(EPINET_TESTS)
  enable_testing()
  add_subdirectory(cpp/tests)
endif()
if(EPINET_BENCHMARKS)
  add_subdirectory(cpp/bench)
endif()
