# Every target first installs the system packages it needs, if any are missing.

CARGO_TARGET_DIR ?= target
CARGO_HOME ?= $(HOME)/.cargo
PREFIX ?= $(CARGO_HOME)

RELEASE := $(CARGO_TARGET_DIR)/release
TOOLS := terrace terrace-opt cargo-lit

OUTSIDE := $(patsubst %/Cargo.toml,%,$(wildcard examples/*/Cargo.toml)) tools/opt/test-plugin
DEBUG := $(abspath $(CARGO_TARGET_DIR)/debug)

.PHONY: build run test test-bridge reference lint bench dist install check-install

build:
	@scripts/setup build
	cargo build --release $(TOOLS:%=--package %)

run: build
	$(RELEASE)/terrace run -O3 examples/matmul.mlir

test:
	@scripts/setup build test
	cargo test --no-fail-fast
	cargo build
	scripts/test-outside $(OUTSIDE)
	PATH="$(DEBUG):$$PATH" scripts/test-new

test-bridge: export MLIR_SYS_220_PREFIX ?= $(shell llvm-config-22 --prefix || llvm-config --prefix)
test-bridge: export TABLEGEN_220_PREFIX ?= $(MLIR_SYS_220_PREFIX)
test-bridge: | bridge-packages
	cargo build
	scripts/test-outside tools/mlir
	LINT=1 scripts/test-outside tools/mlir

# A target of its own, so that llvm-config is there before it is asked for the prefix.
.PHONY: bridge-packages
bridge-packages:
	@scripts/setup build test bridge

reference:
	rm -rf docs/reference
	cargo run --package terrace-opt -- --write-reference=docs/reference

lint:
	@scripts/setup build lint
	scripts/lint
	LINT=1 scripts/test-outside $(OUTSIDE)

COMPUTE_BOUND := attention convolution distances forward-substitution gemm k-means matmul min-plus \
    quantised-product tensor-contraction transposed-exp triangular

bench: build
	@scripts/setup test bench
	python3 bench/compile_time.py $(COMPILE_TIME_FLAGS)
	cargo bench --package terrace-dataflow --bench strategies
	python3 bench/compile_time.py --flags='--canonicalize --cse' $(COMPILE_TIME_FLAGS)
	python3 bench/scaling.py
	$(CARGO_TARGET_DIR)/venv/bin/python bench/explain.py
	python3 bench/run_time.py
	python3 bench/dgemm.py
	python3 bench/run_time.py --kernels $(COMPUTE_BOUND) --threads=2 --seconds=0.5
	python3 bench/run_time.py --compilers ir clang --flags='-O2 --llvm-opt=0' \
	    --clang-flags='-O2 -fno-vectorize -fno-slp-vectorize'
	python3 bench/run_time.py --flags='-O3 --checked' --peer-flags=-O3

dist: build
	scripts/dist $(TOOLS:%=$(RELEASE)/%)

install: build
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install $(TOOLS:%=$(RELEASE)/%) "$(DESTDIR)$(PREFIX)/bin"

# Tries the archive, and `cargo install --git` of the last commit, outside the checkout.
check-install: build
	@scripts/setup test
	scripts/check-install "$$(scripts/dist $(TOOLS:%=$(RELEASE)/%))"
