# Every target first installs the system packages it needs, if any are missing.

CARGO_TARGET_DIR ?= target
CARGO_HOME ?= $(HOME)/.cargo
PREFIX ?= $(CARGO_HOME)

RELEASE := $(CARGO_TARGET_DIR)/release
TOOLS := terrace terrace-opt cargo-lit

.PHONY: build run test lint bench dist install check-install

build:
	@scripts/setup build
	cargo build --release $(TOOLS:%=--package %)

run: build
	$(RELEASE)/terrace run -O3 examples/matmul.mlir

test:
	@scripts/setup build test
	cargo test --no-fail-fast

lint:
	@scripts/setup build lint
	scripts/lint

bench: build
	@scripts/setup test
	python3 bench/compile_time.py $(COMPILE_TIME_FLAGS)
	cargo bench --package terrace-dataflow --bench strategies

dist: build
	scripts/dist $(TOOLS:%=$(RELEASE)/%)

install: build
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install $(TOOLS:%=$(RELEASE)/%) "$(DESTDIR)$(PREFIX)/bin"

# Tries the archive, and `cargo install --git` of the last commit, outside the checkout.
check-install: build
	@scripts/setup test
	scripts/check-install "$$(scripts/dist $(TOOLS:%=$(RELEASE)/%))"
