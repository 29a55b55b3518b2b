# Short cuts for CMake. On Debian and its relatives they first install what is missing.

BUILD ?= build
JOBS ?= $(shell nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
CMAKE_FLAGS ?=

# A build folder keeps the generator that it was made with.
GENERATOR = $(if $(wildcard $(BUILD)/CMakeCache.txt),,$$(command -v ninja >/dev/null && echo -GNinja))
COMPILE = cmake --build $(BUILD) --parallel $(JOBS) --target
MAKEFLAGS += --no-print-directory

.PHONY: all run test sanitize bench lint format configure clean

all: configure
	$(COMPILE) sumout_command

run: all
	$(BUILD)/sumout examples/pumps.cnf

test: configure
	$(COMPILE) sumout_tests
	ctest --test-dir $(BUILD) --parallel $(JOBS) --output-on-failure

sanitize:
	$(MAKE) test BUILD=$(BUILD)-sanitize CMAKE_FLAGS="$(CMAKE_FLAGS) -DSUMOUT_SANITIZE=ON"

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
	rm -rf $(BUILD) $(BUILD)-sanitize
