# Defines sumout_internal, with all headers that our code needs, and two sets of libraries to link with it:
# sumout_static_dependencies makes a program start sooner, and sumout_shared_dependencies can go into a shared object.

add_library(sumout_internal INTERFACE)
add_library(sumout_static_dependencies INTERFACE)
add_library(sumout_shared_dependencies INTERFACE)
target_include_directories(sumout_internal INTERFACE include src)
target_compile_definitions(sumout_internal INTERFACE ZLIB_CONST)

if(DEFINED ENV{CONDA_PREFIX} AND NOT CMAKE_CROSSCOMPILING AND EXISTS $ENV{CONDA_PREFIX}/include/cadical.hpp)
  list(PREPEND CMAKE_PREFIX_PATH $ENV{CONDA_PREFIX})
endif()

set(missing_packages)

macro(sumout_use_package name debian_package)
  find_package(${name} QUIET)
  if(NOT ${name}_FOUND)
    list(APPEND missing_packages ${debian_package})
  endif()
endmacro()

macro(sumout_use_header name header debian_package)
  find_path(${name}_INCLUDE_DIR ${header})
  if(${name}_INCLUDE_DIR)
    target_include_directories(sumout_internal SYSTEM INTERFACE ${${name}_INCLUDE_DIR})
  else()
    list(APPEND missing_packages ${debian_package})
  endif()
endmacro()

macro(sumout_use_library name header debian_package)
  sumout_use_header(${name} ${header} ${debian_package})
  find_library(${name}_SHARED_LIBRARY NAMES ${name})
  if(${name}_SHARED_LIBRARY)
    # An archive from another prefix may be of another version than the headers.
    cmake_path(GET ${name}_SHARED_LIBRARY PARENT_PATH folder)
    find_library(${name}_STATIC_LIBRARY NAMES lib${name}.a ${name} PATHS ${folder} NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)
    target_link_libraries(sumout_static_dependencies INTERFACE ${${name}_STATIC_LIBRARY})
    target_link_libraries(sumout_shared_dependencies INTERFACE ${${name}_SHARED_LIBRARY})
  else()
    list(APPEND missing_packages ${debian_package})
  endif()
endmacro()

find_package(Threads REQUIRED)
sumout_use_package(TBB libtbb-dev)
sumout_use_package(fmt libfmt-dev)
sumout_use_package(CLI11 libcli11-dev)
sumout_use_package(nlohmann_json nlohmann-json3-dev)

# In link order: an archive comes before those that it calls.
sumout_use_library(mpfr mpfr.h libmpfr-dev)
sumout_use_library(gmpxx gmpxx.h libgmp-dev)
sumout_use_library(gmp gmp.h libgmp-dev)
sumout_use_library(cadical cadical.hpp libcadical-dev)
sumout_use_library(z zlib.h zlib1g-dev)
sumout_use_library(lzma lzma.h liblzma-dev)
sumout_use_library(bz2 bzlib.h libbz2-dev)
sumout_use_library(zstd zstd.h libzstd-dev)
sumout_use_library(expat expat.h libexpat1-dev)

# Headers only: libhwy 1.0.3 spends 8 ms in a static initialiser, longer than a small count takes.
sumout_use_header(hwy hwy/highway.h libhwy-dev)

sumout_use_header(robin_map tsl/robin_map.h robin-map-dev)
sumout_use_header(utfcpp utf8.h libutfcpp-dev)

if(missing_packages)
  list(REMOVE_DUPLICATES missing_packages)
  list(JOIN missing_packages " " missing_packages)
  message(FATAL_ERROR "Sumout needs libraries that are missing. On Debian or Ubuntu, run\n"
    "  sudo apt-get install ${missing_packages}\n"
    "Elsewhere, or if you are not root, environment.yml has them all for conda.\n")
endif()

target_link_libraries(sumout_internal INTERFACE Threads::Threads TBB::tbb fmt::fmt nlohmann_json::nlohmann_json)
