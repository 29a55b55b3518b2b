# Short cuts for CMake. On Debian and its relatives they first install what is missing.

BUILD ?= build
JOBS ?= $(shell nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
CMAKE_FLAGS ?=
FUZZ_FLAGS ?= -seed=1 -runs=20000

# A build folder keeps the generator that it was made with.
GENERATOR = $(if $(wildcard $(BUILD)/CMakeCache.txt),,$$(command -v ninja >/dev/null && echo -GNinja))
COMPILE = cmake --build $(BUILD) --parallel $(JOBS) --target
MAKEFLAGS += --no-print-directory

.PHONY: all run test sanitize thread-test wheel package-test fuzz soak bench lint format configure clean

all: configure
	$(COMPILE) sumout_command sumout_shared

run: all
	$(BUILD)/sumout examples/pumps.cnf

test: configure
	$(COMPILE) sumout_tests
	ctest --test-dir $(BUILD) --parallel $(JOBS) --output-on-failure

sanitize:
	$(MAKE) test BUILD=$(BUILD)-sanitize CMAKE_FLAGS="$(CMAKE_FLAGS) -DSUMOUT_SANITIZE=ON"

thread-test:
	$(MAKE) configure BUILD=$(BUILD)-threads CMAKE_FLAGS="$(CMAKE_FLAGS) -DSUMOUT_THREAD_SANITIZE=ON"
	cmake --build $(BUILD)-threads --parallel $(JOBS) --target sumout_tests
	$(BUILD)-threads/sumout_tests --gtest_brief=1 --gtest_filter='*Threads*:Slicing.*'

fuzz:
	@scripts/install-packages fuzz
	$(MAKE) configure BUILD=$(BUILD)-fuzz CMAKE_FLAGS="-DCMAKE_CXX_COMPILER=clang++ -DSUMOUT_FUZZ=ON"
	cmake --build $(BUILD)-fuzz --parallel $(JOBS)
	scripts/fuzz $(BUILD)-fuzz $(FUZZ_FLAGS)

wheel:
	scripts/make-wheel $(BUILD)-wheel $(patsubst -D%,-Ccmake.define.%,$(CMAKE_FLAGS))

package-test: all wheel
	scripts/check-packages $(BUILD) $(BUILD)-wheel

soak:
	$(MAKE) test BUILD=$(BUILD)-asserts CMAKE_FLAGS="$(CMAKE_FLAGS) -DSUMOUT_ASSERTS=ON"
	SUMOUT_RANDOM_SECONDS=1200 SUMOUT_BOUND_PROBLEMS=10000 SUMOUT_FIRST_SEED=$$(date +%s)000 \
	  $(BUILD)-asserts/sumout_tests --gtest_filter='RandomTester.*:ErrorBound.*'
	$(MAKE) fuzz FUZZ_FLAGS=-max_total_time=300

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
	rm -rf $(BUILD) $(BUILD)-asserts $(BUILD)-sanitize $(BUILD)-threads $(BUILD)-fuzz $(BUILD)-wheel
