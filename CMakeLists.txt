cmake_minimum_required(VERSION 3.22)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(epinet VERSION ${version} LANGUAGES CXX)

option(EPINET_OPENMP "Use OpenMP threads if the compiler has them" ON)
option(EPINET_TESTS "Build the C++ unit tests (needs doctest)" OFF)
option(EPINET_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(EPINET_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang" OR WIN32)
  message(FATAL_ERROR "epinet needs GCC or Clang on a POSIX system. On Windows, use WSL.")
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

function(epinet_enable_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion
                                           $<$<BOOL:${EPINET_WERROR}>:-Werror>)
endfunction()

add_subdirectory(cpp/epinet)
if(SKBUILD)
  add_subdirectory(cpp/bindings)
endif()
if(EPINET_TESTS)
  enable_testing()
  add_subdirectory(cpp/tests)
endif()
