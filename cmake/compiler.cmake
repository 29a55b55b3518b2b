# How every target of ours is compiled.

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, RelWithDebInfo or Debug" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE_PROGRAM})
endif()

# Compiling each folder as one unit halves a first build, but makes a change to one file dearer.
option(SUMOUT_BY_FOLDER "Compile each folder of the library as one unit" ON)

# Names in anonymous namespaces must differ within a folder.
function(sumout_compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# These headers are a good part of each unit's compile time. Further ones follow the target's name.
# With them, GCC 12 warns falsely inside the standard library.
function(sumout_precompile_headers target)
  if(NOT CMAKE_CXX_COMPILER_ID MATCHES Clang)
    return()
  endif()
  target_precompile_headers(${target} PRIVATE <algorithm> <chrono> <functional> <map> <memory> <mutex> <optional> <span>
    <string> <unordered_map> <vector> <fmt/format.h> ${ARGN})
endfunction()

# For the command and the tests. They do little work themselves, and their libraries take long to optimise.
# With no optimisation at all, their copies of templates would replace the library's, and slow it severalfold.
function(sumout_optimise_lightly target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

# Without contraction, the compiler fuses no multiply-add by itself. The tables' vector loops do, where the processor
# can, so a rounded count may differ between processors within its bound.
# Without interposition, position-independent code inlines as freely as a program's.
add_compile_options(-ffp-contract=off -Wall -Wextra -Wshadow)
include(CheckCXXCompilerFlag)
include(CheckLinkerFlag)
check_cxx_compiler_flag("-Werror -fno-semantic-interposition" SUMOUT_HAS_NO_INTERPOSITION)
if(SUMOUT_HAS_NO_INTERPOSITION)
  add_compile_options(-fno-semantic-interposition)
endif()

# Apple's linker has neither this flag nor version scripts.
check_linker_flag(CXX LINKER:--as-needed SUMOUT_HAS_GNU_LINKER)
if(SUMOUT_HAS_GNU_LINKER)
  add_link_options(LINKER:--as-needed)
endif()

function(sumout_export_only target version_script)
  if(SUMOUT_HAS_GNU_LINKER)
    target_link_options(${target} PRIVATE LINKER:--version-script=${version_script})
  endif()
endfunction()

# The planner and the search count bits all the time. Every x86-64 processor since 2008 has the instruction.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_compile_options(-mpopcnt)
endif()

if(SUMOUT_WERROR)
  add_compile_options(-Werror)
endif()

if(SUMOUT_SANITIZE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1")
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  # AddressSanitizer watches each access already. UBSan's own checks of them would make the build half as long again.
  add_compile_options(-fno-sanitize=null,alignment,object-size,pointer-overflow,vptr)
  add_compile_definitions(SUMOUT_SANITIZE _GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
  # Instrumented code makes GCC report this inside the standard library.
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
elseif(SUMOUT_THREAD_SANITIZE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1")
  add_compile_options(-fsanitize=thread)
  add_compile_definitions(SUMOUT_THREAD_SANITIZE)
  add_link_options(-fsanitize=thread)
elseif(SUMOUT_ASSERTS)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2")
else()
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
endif()

# GCC 12 reports overlapping copies in correct std::string code (its bug 105329).
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict -Wno-stringop-overflow)
endif()
