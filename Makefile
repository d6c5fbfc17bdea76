PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
export PATH := $(abspath $(BIN)):$(PATH)
# Ninja cannot use the job server of make before 4.4.
unexport MAKEFLAGS
export PIP_DISABLE_PIP_VERSION_CHECK := 1

CPP_FILES := $(shell find cpp examples -name '*.cpp' -o -name '*.hpp')
BUILD_INPUTS := $(filter cpp/epinet/% cpp/bindings/% cpp/app/%,$(CPP_FILES)) $(wildcard epinetcore/io/*.pyx) \
	CMakeLists.txt $(wildcard cpp/*/CMakeLists.txt)

.PHONY: install demo docs wheel test test-cpp test-platforms test-newest test-lowest test-wheel \
	test-no-compiler test-package fuzz bench lint format clean

install: $(VENV)/.built

$(VENV)/.created: pyproject.toml
	@command -v $(firstword $(CXX)) >/dev/null || command -v c++ >/dev/null || command -v clang++ >/dev/null \
		|| { cat cpp/no-compiler.txt >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet scikit-build-core pybind11 cython cmake ninja
	touch $@

# Only our own build goes without isolation, so that it can reuse its objects. What it depends on is
# installed in a second step, in which a source archive gets the build tools that it asks for.
$(VENV)/.built: $(VENV)/.created $(BUILD_INPUTS)
	@echo "Building epinetcore. The first time takes a few minutes."
	$(BIN)/pip install --quiet --no-build-isolation --no-deps --editable . \
		--config-settings build-dir=build/python
	$(BIN)/pip install --quiet epinetcore
	touch $@

$(VENV)/.testers: pyproject.toml | $(VENV)/.built
	$(BIN)/pip install --quiet 'epinetcore[test]'
	touch $@

$(VENV)/.linters: .ci/linters.txt $(VENV)/.testers
	$(BIN)/pip install --quiet --requirement .ci/linters.txt
	touch $@

$(VENV)/.packagers: | $(VENV)/.built
	$(BIN)/pip install --quiet auditwheel build patchelf
	touch $@

$(VENV)/.documenters: pyproject.toml | $(VENV)/.built
	$(BIN)/pip install --quiet 'epinetcore[docs]'
	touch $@

demo: install
	@printf '\n== Who meets whom in a made-up school of 240 pupils, and for how long ==\n\n'
	$(BIN)/epinetcore growth examples/school.csv --weight minutes --seed 1 --out results/school

docs: $(VENV)/.documenters
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict
	@echo "To read and search the manual: $(BIN)/mkdocs serve"

# For Linux. It reuses the last build, and auditwheel puts the OpenMP library into it.
wheel: install $(VENV)/.packagers
	rm -rf build/wheel dist/epinetcore-*manylinux*.whl
	$(BIN)/python -m build --wheel --no-isolation -C build-dir=build/python -o build/wheel >/dev/null
	$(BIN)/auditwheel repair --wheel-dir dist build/wheel/*.whl

test: install $(VENV)/.testers
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

# Needs doctest (Debian: doctest-dev).
test-cpp: $(VENV)/.created
	$(BIN)/cmake -S . -B build/sanitized -G Ninja -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS=-O1 \
		-DEPINET_TESTS=ON -DEPINET_SANITIZE=ON -DEPINET_WERROR=ON
	$(BIN)/cmake --build build/sanitized
	$(BIN)/ctest --test-dir build/sanitized --output-on-failure
	$(BIN)/cmake --install build/sanitized --prefix build/prefix >/dev/null
	$(BIN)/cmake -S examples/cpp -B build/example -G Ninja -DCMAKE_PREFIX_PATH=$(abspath build/prefix) \
		-DCMAKE_CXX_FLAGS=-fsanitize=address,undefined
	$(BIN)/cmake --build build/example
	build/example/outbreak_probability | grep -E '^5[0-9]{2} of 1000 '

# Needs doctest, and for each platform these Debian packages. The last two also need micromamba.
#   clang:    clang-16 libc++-16-dev libc++abi-16-dev
#   aarch64:  g++-aarch64-linux-gnu qemu-user
#   windows:  g++-mingw-w64-x86-64-posix wine wine64
PLATFORMS ?= clang aarch64 windows
test-platforms: install $(VENV)/.testers
	.ci/platforms $(PLATFORMS)

# Need micromamba. Each compiles once more, and runs the tests once more.
test-newest test-lowest: test-%: $(VENV)/.created
	.ci/versions $*

test-wheel: wheel
	.ci/package wheel

# Needs debootstrap, the rights of root, and a Python of the same version as Debian's.
test-no-compiler: wheel
	.ci/package no-compiler

# Compiles three more times, and runs the tests once more.
test-package: wheel
	.ci/package wheel source git no-openmp

# Needs Clang 16 or later with libFuzzer (Debian: clang-16 libclang-rt-16-dev).
FUZZ_CXX ?= clang++-16
FUZZ_SECONDS ?= 120
fuzz:
	mkdir -p build/fuzz/corpus
	$(FUZZ_CXX) -std=c++20 -O1 -g1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
		-D_GLIBCXX_ASSERTIONS -Icpp cpp/fuzz/edge_list_fuzzer.cpp \
		$(foreach floor,io graph runtime platform,cpp/epinet/$(floor)/*.cpp) \
		-o build/fuzz/fuzzer
	cd build/fuzz && ./fuzzer corpus -dict=../../cpp/fuzz/edge_list.dict -max_len=400 -len_control=0 \
		-max_total_time=$(FUZZ_SECONDS)

# Needs Google Benchmark and igraph's C library (Debian: libbenchmark-dev libigraph-dev).
bench: install $(VENV)/.testers
	$(BIN)/pip install --quiet --requirement benchmarks/peers.txt
	$(BIN)/cmake -S . -B build/bench -G Ninja -DEPINET_BENCHMARKS=ON
	$(BIN)/cmake --build build/bench --target epinet-bench
	build/bench/epinet-bench
	$(BIN)/python -m benchmarks

lint: $(VENV)/.linters
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/cython-lint epinetcore/io/*.pyx
	@$(BIN)/clang-format --dry-run --Werror $(CPP_FILES)
	.ci/tidy

format: $(VENV)/.linters
	$(BIN)/ruff check --fix-only --quiet .
	$(BIN)/ruff format --quiet .
	@$(BIN)/clang-format -i $(CPP_FILES)

clean:
	rm -rf build $(VENV)
