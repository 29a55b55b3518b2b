# Each tests/fuzz/NAME_fuzzer.cpp is a libFuzzer program. They need Clang, and link only the parsers.

add_compile_options(-O1 -g1 -UNDEBUG -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
add_link_options(-fsanitize=fuzzer,address,undefined)

file(GLOB_RECURSE parser_sources CONFIGURE_DEPENDS src/format/*.cpp src/number/*.cpp src/formula/*.cpp src/check/*.cpp
  src/front/*.cpp)
list(FILTER parser_sources EXCLUDE REGEX /src/front/risk/)
file(GLOB control_sources CONFIGURE_DEPENDS src/control/*.cpp)
list(APPEND parser_sources ${control_sources}
  src/base/cgroups.cpp src/base/machine.cpp src/plan/graph.cpp src/plan/plan.cpp src/plan/plan_reading.cpp)
add_library(sumout_parsers STATIC ${parser_sources})
target_include_directories(sumout_parsers PUBLIC include)
target_link_libraries(sumout_parsers PUBLIC sumout_internal sumout_static_dependencies)
sumout_compile_by_folder(sumout_parsers ${parser_sources})

file(GLOB fuzzer_sources CONFIGURE_DEPENDS tests/fuzz/*_fuzzer.cpp)
foreach(source IN LISTS fuzzer_sources)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE sumout_parsers)
endforeach()
