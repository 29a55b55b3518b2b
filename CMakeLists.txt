cmake_minimum_required(VERSION 3.22)
project(Sumout VERSION 0.1.0 DESCRIPTION "An exact weighted model counter" LANGUAGES CXX)

option(SUMOUT_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(SUMOUT_SANITIZE "Build with AddressSanitizer, UBSan and asserts" OFF)
option(SUMOUT_THREAD_SANITIZE "Build with ThreadSanitizer" OFF)
option(SUMOUT_FUZZ "Build only the fuzzers" OFF)
option(SUMOUT_WERROR "Make compiler warnings errors" OFF)

include(cmake/compiler.cmake)
include(cmake/dependencies.cmake)

if(SUMOUT_FUZZ)
  include(cmake/fuzzers.cmake)
  return()
endif()

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.cpp)
file(GLOB_RECURSE command_sources CONFIGURE_DEPENDS src/cli/*.cpp)
list(REMOVE_ITEM library_sources ${command_sources})

add_library(sumout STATIC ${library_sources})
add_library(Sumout::sumout ALIAS sumout)
set_target_properties(sumout PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(sumout PUBLIC cxx_std_20)
target_include_directories(sumout PUBLIC include)
target_link_libraries(sumout PRIVATE sumout_internal)
set_source_files_properties(src/query/version.cpp PROPERTIES COMPILE_DEFINITIONS SUMOUT_VERSION="${PROJECT_VERSION}")
if(SUMOUT_BY_FOLDER)
  sumout_compile_by_folder(sumout ${library_sources})
  # Highway includes this file again for each instruction set.
  set_source_files_properties(src/engine/table/lanes.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()

add_executable(sumout_command ${command_sources})
set_target_properties(sumout_command PROPERTIES OUTPUT_NAME sumout)
target_link_libraries(sumout_command PRIVATE sumout sumout_internal CLI11::CLI11 nlohmann_json::nlohmann_json)
sumout_compile_by_folder(sumout_command ${command_sources})
# The command does little work, and optimising CLI11 and the JSON library fully takes long.
target_compile_options(sumout_command PRIVATE $<$<CONFIG:Release>:$<IF:$<BOOL:${SUMOUT_SANITIZE}>,-O0,-O1>>)

if(SUMOUT_TESTS)
  enable_testing()
  include(cmake/tests.cmake)
  include(cmake/benchmarks.cmake)
endif()
