# `make help` lists the targets; docs/make.md describes them.

CARGO ?= cargo
PYTHON ?= python3
TOOLS := .tools/venv/bin
PAGE_TESTS := tests/page
NODE_TOOLS := $(PAGE_TESTS)/node_modules/.bin

# The scripts read these from the environment, so no value passes through a shell.
export DESIGN TOP DEVICE PACKAGE PCF FREQ PLACER EFFORT SEED FLAGS SYNTH_FLAGS ROUTE_FLAGS
export PLACERS DESIGNS VARIANTS SEEDS PARTS FLOORPLANS YOSYS

# Given to make, it names the router. In the environment it is often there for other tools.
ifeq ($(origin NEXTPNR_ICE40),command line)
bitstream: export FRAZIL_NEXTPNR = $(NEXTPNR_ICE40)
endif

define HELP
Targets
  place       Verilog to a placement in build/<design>/
  bitstream   the same, then routed and written as a .bin and an .asc
  compare     place and route with frazil and with nextpnr, and print one table
  build       compile frazil
  test        install what the tests need, and run them all
  soak        prove that random designs are routed as they were written
  fuzz        fuzz the readers of files
  lint        rustfmt, clippy, ruff, mypy, ESLint, Prettier and shellcheck
  bench       measure frazil beside nextpnr, and rewrite docs/benchmarks.md
  growth      measure how time and memory grow, and rewrite docs/limits.md
  papers      test the papers' claims, and rewrite docs/papers.md
  clean       delete build/
  distclean   also delete the compiled program and the installed tools

Variables of place, bitstream and compare
  DESIGN      a name in verilog/, a path, or several: DESIGN="top.v uart.v"
  TOP         the top module, if Yosys should not guess it
  DEVICE      hx1k, hx8k, up5k, ...
  PACKAGE     tq144, ct256, sg48, ...
  PCF         the pin file, or none; by default the .pcf beside the design
  FREQ        target in MHz for clocks that the PCF gives none
  PLACER      spectral-force, laplacian, normalized, force, newton, ants, random, or a program
  EFFORT      fast, normal, max
  SEED        of the placer and the router
  FLAGS       more flags for `frazil place` or `compare`; ROUTE_FLAGS for `frazil route`
  SYNTH_FLAGS more flags for `frazil synth`, such as -D FAST
  PLACERS     for compare: more of frazil's placers, nextpnr's sa and static, and programs
  SEEDS       for compare: the seeds to take medians over, such as "1 2 3" or 1-5

Variables of soak and fuzz: SOAK_FLAGS and FUZZ_FLAGS; try --help
Variables of bench: DESIGNS, VARIANTS, SEEDS, BENCH_FLAGS
  BENCH_FLAGS=--quality-only or --time-only runs one of its two passes
Variables of papers
  PARTS       some of spectral, newton, ants, placers, floorplans, regions, layouts and cuts
  FLOORPLANS  the folder of the GSRC and MCNC files; docs/papers.md says where to get them

Example: make place DESIGN=counter.v
endef

.PHONY: help place bitstream compare build test soak fuzz lint bench growth papers clean distclean
.PHONY: test-installs test-scripts
# The targets share .tools/ and build/.
.NOTPARALLEL:

help:
	@$(info $(HELP)):

place bitstream compare: build
	@$(PYTHON) -m scripts.flow $@

build:
	@command -v $(firstword $(CARGO)) >/dev/null || \
		{ echo "error: cargo is not on PATH; install Rust from https://rustup.rs" >&2; exit 1; }
	$(CARGO) build --release --locked

test: build
	@$(PYTHON) -m scripts.install test
	PATH="$$PATH:$$PWD/$(TOOLS)" $(CARGO) test --locked
	@# These keep one core busy each, so they run side by side.
	$(MAKE) --no-print-directory test-installs & installs=$$!; \
		$(MAKE) --no-print-directory test-scripts; status=$$?; wait $$installs && exit $$status

test-installs:
	$(PYTHON) -m unittest tests/install.py

test-scripts:
	$(PYTHON) -m scripts.generate_devices --check
	PATH="$$PATH:$$PWD/$(TOOLS)" node --test $(PAGE_TESTS)/*.test.js
	$(PYTHON) -m scripts.manual

soak: build
	@$(PYTHON) -m scripts.install soak
	@$(PYTHON) -m scripts.soak $(SOAK_FLAGS)

fuzz:
	@$(PYTHON) -m scripts.fuzz $(FUZZ_FLAGS)

lint:
	@$(PYTHON) -m scripts.install lint
	$(CARGO) fmt --all --check
	$(CARGO) clippy --all-targets --locked -- -D warnings
	$(TOOLS)/ruff check
	$(TOOLS)/ruff format --check
	$(TOOLS)/mypy
	$(NODE_TOOLS)/eslint --config $(PAGE_TESTS)/eslint.config.js --max-warnings 0
	$(NODE_TOOLS)/prettier --config $(PAGE_TESTS)/package.json --check "**/*.{js,css}"
	shellcheck .ci/run $(wildcard scripts/*.sh tests/*.sh)

bench: build
	@$(PYTHON) -m scripts.install bench
	@$(PYTHON) -m scripts.bench $(BENCH_FLAGS)

growth: build
	@$(PYTHON) -m scripts.install bench
	@$(PYTHON) -m scripts.growth

papers: build
	@$(PYTHON) -m scripts.install papers
	@$(TOOLS)/python -m scripts.papers

clean:
	rm -rf build

distclean: clean
	rm -rf .tools $(PAGE_TESTS)/node_modules
	$(CARGO) clean
