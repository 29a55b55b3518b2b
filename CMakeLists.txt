cmake_minimum_required(VERSION 3.22)
project(Sumout VERSION 0.1.0 DESCRIPTION "An exact weighted model counter" LANGUAGES CXX)

option(SUMOUT_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(SUMOUT_ASSERTS "Optimise, but keep the asserts" OFF)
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
file(GLOB_RECURSE command_sources CONFIGURE_DEPENDS src/cli/*.cpp src/picture/*.cpp)
list(REMOVE_ITEM library_sources ${command_sources})

# The code is compiled once, for the archive, the shared library and the Python module.
add_library(sumout_objects OBJECT ${library_sources})
set_target_properties(sumout_objects PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_link_libraries(sumout_objects PRIVATE sumout_internal)
set_source_files_properties(src/query/version.cpp PROPERTIES COMPILE_DEFINITIONS SUMOUT_VERSION="${PROJECT_VERSION}")
# Elsewhere, that would keep a compiler cache from serving the wheel.
if(SUMOUT_SANITIZE OR SUMOUT_THREAD_SANITIZE)
  sumout_precompile_headers(sumout_objects)
endif()
if(SUMOUT_BY_FOLDER)
  sumout_compile_by_folder(sumout_objects ${library_sources})
  # Highway includes this file again for each instruction set.
  set_source_files_properties(src/table/lanes.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()

add_library(sumout STATIC $<TARGET_OBJECTS:sumout_objects>)
target_link_libraries(sumout PRIVATE sumout_internal sumout_static_dependencies)

add_library(sumout_shared SHARED $<TARGET_OBJECTS:sumout_objects>)
add_library(Sumout::sumout ALIAS sumout_shared)
set_target_properties(sumout_shared PROPERTIES OUTPUT_NAME sumout EXPORT_NAME sumout VERSION ${PROJECT_VERSION} SOVERSION
  ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR} LINK_DEPENDS ${PROJECT_SOURCE_DIR}/cmake/exports.map)
target_compile_features(sumout_shared PUBLIC cxx_std_20)
target_include_directories(sumout_shared PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(sumout_shared PRIVATE sumout_internal sumout_shared_dependencies)
sumout_export_only(sumout_shared ${PROJECT_SOURCE_DIR}/cmake/exports.map)

add_executable(sumout_command ${command_sources})
set_target_properties(sumout_command PROPERTIES OUTPUT_NAME sumout)
target_link_libraries(sumout_command PRIVATE sumout sumout_internal CLI11::CLI11)
sumout_compile_by_folder(sumout_command ${command_sources})
sumout_optimise_lightly(sumout_command)

if(SKBUILD)
  include(cmake/python.cmake)
elseif(PROJECT_IS_TOP_LEVEL)
  include(cmake/install.cmake)
endif()

if(SUMOUT_TESTS)
  enable_testing()
  include(cmake/tests.cmake)
  include(cmake/benchmarks.cmake)
endif()
