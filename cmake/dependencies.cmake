# Defines sumout_internal: the private headers and the libraries that they need.

option(SUMOUT_STATIC_DEPENDENCIES "Prefer static archives, which make the command start sooner" ON)

find_package(Threads REQUIRED)
find_package(TBB REQUIRED)
find_package(fmt REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

add_library(sumout_internal INTERFACE)
target_include_directories(sumout_internal INTERFACE src)
target_compile_definitions(sumout_internal INTERFACE ZLIB_CONST)
target_link_libraries(sumout_internal INTERFACE Threads::Threads TBB::tbb fmt::fmt)

function(sumout_use_header name header debian_package)
  find_path(${name}_INCLUDE_DIR ${header})
  if(NOT ${name}_INCLUDE_DIR)
    message(FATAL_ERROR "${header} is missing. On Debian: apt-get install ${debian_package}")
  endif()
  target_include_directories(sumout_internal SYSTEM INTERFACE ${${name}_INCLUDE_DIR})
endfunction()

function(sumout_use_library name header debian_package)
  sumout_use_header(${name} ${header} ${debian_package})
  if(SUMOUT_STATIC_DEPENDENCIES)
    set(archive lib${name}.a)
  endif()
  find_library(${name}_LIBRARY NAMES ${archive} ${name} REQUIRED)
  target_link_libraries(sumout_internal INTERFACE ${${name}_LIBRARY})
endfunction()

# In link order: an archive comes before those that it calls.
sumout_use_library(mpfr mpfr.h libmpfr-dev)
sumout_use_library(gmpxx gmpxx.h libgmp-dev)
sumout_use_library(gmp gmp.h libgmp-dev)
sumout_use_library(cadical cadical.hpp libcadical-dev)
sumout_use_library(metis metis.h libmetis-dev)
sumout_use_library(z zlib.h zlib1g-dev)
sumout_use_library(lzma lzma.h liblzma-dev)
sumout_use_library(bz2 bzlib.h libbz2-dev)
sumout_use_library(zstd zstd.h libzstd-dev)

# Headers only: libhwy 1.0.3 spends 8 ms in a static initialiser, longer than a small count takes.
sumout_use_header(hwy hwy/highway.h libhwy-dev)
