cmake_minimum_required(VERSION 3.22)
project(Reliability LANGUAGES CXX)

find_package(Sumout 0.1 REQUIRED)
add_executable(reliability reliability.cpp)
target_link_libraries(reliability PRIVATE Sumout::sumout)
