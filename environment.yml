# All that Sumout's build, tests and Python package need, without root:
#   conda env create -f environment.yml && conda activate sumout && pip install .
name: sumout
channels:
  - conda-forge
  - nodefaults
dependencies:
  - cxx-compiler
  - cmake
  - make
  - ninja
  - bzip2
  - cadical
  - cli11
  - expat
  - fmt
  - gmp
  - gmock
  - gtest
  - libhwy
  - liblzma-devel
  - mpfr
  - nlohmann_json
  - tbb-devel
  - tsl_robin_map
  - utfcpp
  - zlib
  - zstd
  - python>=3.11
  - numpy
  - pip
