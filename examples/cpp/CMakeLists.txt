cmake_minimum_required(VERSION 3.22)
project(outbreak_probability LANGUAGES CXX)

find_package(epinet 0.1 REQUIRED)
add_executable(outbreak_probability outbreak_probability.cpp)
target_link_libraries(outbreak_probability PRIVATE epinet::epinet)
