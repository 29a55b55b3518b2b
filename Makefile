# Short cuts for CMake. On Debian and its relatives they first install what is missing.

BUILD ?= build
CLANG_BUILD ?= $(BUILD)-clang
JOBS ?= $(shell nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
CMAKE_FLAGS ?=
SOAK_SECONDS ?= 1200
FUZZ_FLAGS ?= -seed=1 -runs=20000

# A build folder keeps the generator that it was made with.
GENERATOR = $(if $(wildcard $(BUILD)/CMakeCache.txt),,$$(command -v ninja >/dev/null && echo -GNinja))
COMPILE = cmake --build $(BUILD) --parallel $(JOBS) --target
MAKEFLAGS += --no-print-directory

.PHONY: all run test run-tests slow-test sanitize thread-test clang-test arm-test conda-test wheel package-test fuzz soak bench lint format configure clean

all: configure
	$(COMPILE) sumout_command sumout_shared

run: all
	$(BUILD)/sumout examples/pumps.cnf

test:
	$(MAKE) run-tests BUILD=$(BUILD)-asserts CMAKE_FLAGS="$(CMAKE_FLAGS) -DSUMOUT_ASSERTS=ON"

# What CI leaves out for its time. Run it when you touch threads, a reader, packaging, PyTorch or JAX.
slow-test: thread-test fuzz conda-test

run-tests: configure
	$(COMPILE) sumout_tests
	ctest --test-dir $(BUILD) --parallel $(JOBS) --output-on-failure

# Clang compiles instrumented code almost twice as fast as GCC.
sanitize:
	$(MAKE) clang-test CLANG_BUILD=$(BUILD)-sanitize CMAKE_FLAGS="$(CMAKE_FLAGS) -DSUMOUT_SANITIZE=ON"

thread-test:
	GTEST_FILTER='*Threads*:Slicing.*' \
	  $(MAKE) clang-test CLANG_BUILD=$(BUILD)-threads CMAKE_FLAGS="$(CMAKE_FLAGS) -DSUMOUT_THREAD_SANITIZE=ON"

clang-test:
	@scripts/install-packages clang
	$(MAKE) run-tests BUILD=$(CLANG_BUILD) CMAKE_FLAGS="$(CMAKE_FLAGS) -DCMAKE_CXX_COMPILER=clang++"

# Debian cannot install CaDiCaL for two architectures at once, so that for ARM is only unpacked.
# QEMU comes from conda-forge: Debian's 7.2 runs out of memory on the addresses that search reserves for its cache.
arm-test:
	@scripts/install-packages arm
	mkdir -p $(BUILD)-arm && cd $(BUILD)-arm && apt-get download -qq libcadical-dev:arm64 && dpkg-deb -x libcadical*.deb .
	micromamba create --quiet --yes --prefix $(abspath $(BUILD))-arm/qemu --channel conda-forge 'qemu-execve-aarch64>=9'
	mkdir -p $(BUILD)-arm/bin && ln -sf ../qemu/bin/qemu-execve-aarch64 $(BUILD)-arm/bin/qemu-aarch64
	PATH="$(abspath $(BUILD))-arm/bin:$$PATH" $(MAKE) run-tests BUILD=$(BUILD)-arm CMAKE_FLAGS="$(CMAKE_FLAGS) --toolchain cmake/aarch64.cmake \
	  -DCMAKE_PREFIX_PATH=$(abspath $(BUILD))-arm/usr"

conda-test:
	scripts/check-conda $(BUILD)-conda

fuzz:
	@scripts/install-packages clang
	$(MAKE) configure BUILD=$(BUILD)-fuzz CMAKE_FLAGS="-DCMAKE_CXX_COMPILER=clang++ -DSUMOUT_FUZZ=ON"
	cmake --build $(BUILD)-fuzz --parallel $(JOBS)
	scripts/fuzz $(BUILD)-fuzz $(FUZZ_FLAGS)

wheel:
	scripts/make-wheel $(BUILD)-wheel $(patsubst -D%,-Ccmake.define.%,$(CMAKE_FLAGS))

package-test: all wheel
	scripts/check-packages $(BUILD) $(BUILD)-wheel

soak: test
	scripts/soak $(BUILD)-asserts/sumout_tests $(SOAK_SECONDS)
	$(MAKE) fuzz FUZZ_FLAGS=-max_total_time=$$(($(SOAK_SECONDS) / 4))

bench: configure
	$(COMPILE) benchmarks

lint: configure
	scripts/lint $(BUILD)

format:
	scripts/lint --format

configure:
	@scripts/install-packages build
	cmake -S . -B $(BUILD) $(GENERATOR) --log-level=WARNING $(CMAKE_FLAGS)

clean:
	rm -rf $(BUILD) $(BUILD)-asserts $(BUILD)-sanitize $(BUILD)-threads $(BUILD)-fuzz $(BUILD)-wheel \
	  $(BUILD)-clang $(BUILD)-arm $(BUILD)-conda
