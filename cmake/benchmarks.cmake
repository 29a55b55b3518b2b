# Each bench/NAME_bench.cpp is a program NAME_bench. The target `benchmarks` builds them all.

find_package(benchmark QUIET)
if(NOT benchmark_FOUND)
  message(STATUS "Google Benchmark is missing: no benchmarks")
  return()
endif()

add_custom_target(benchmarks)
file(GLOB benchmark_sources CONFIGURE_DEPENDS bench/*_bench.cpp)
foreach(source IN LISTS benchmark_sources)
  cmake_path(GET source STEM name)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(${name} PRIVATE sumout sumout_internal benchmark::benchmark_main)
  add_dependencies(benchmarks ${name})
endforeach()
