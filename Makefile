# Each target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
# The folder with public graphs and tables that `make bench` reads; see docs/speed.md.
DATA ?= ../shared
# Options for three of its races, which name the rivals that pip cannot install.
HARD ?=
INDEPENDENT ?=
PAIRS ?=
QUICK := tests/released tests/kernels/test_entry.py tests/search/test_partite.py tests/search/test_maximum_bounds.py \
	tests/memory/test_memory.py tests/graph tests/backend

# The tests start hundreds of processes. Without cached bytecode, each would compile the library's source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint docs oldest peers bench

demo: .venv/base.done
	$(BIN)/gbnn-graph demo

# The kernels are compiled first, so that the tests' processes do not each compile them.
test: .venv/dev.done
	$(BIN)/gbnn-graph warm-up
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: .venv/dev.done docs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual as a site: open out/site/index.html.
docs: .venv/dev.done
	$(BIN)/mkdocs build --strict

# A quick set of tests on the oldest versions that pyproject.toml allows. They need Python 3.11 or 3.12.
oldest: .venv/oldest/done
	NUMBA_CACHE_DIR=$(CURDIR)/.venv/oldest/cache .venv/oldest/bin/python -m pytest -q $(QUICK)

peers: .venv/peers.done

bench: .venv/peers.done
	$(BIN)/gbnn-graph warm-up
	$(BIN)/python -m benchmarks.startup --update --instances $(DATA)/instances
	$(BIN)/python -m benchmarks.suite --update
	$(BIN)/python -m benchmarks.races --update --instances $(DATA)/instances
	$(BIN)/python -m benchmarks.hard --update --instances $(DATA)/instances $(HARD)
	$(BIN)/python -m benchmarks.structured --update --limit 3
	$(BIN)/python -m benchmarks.networks --update --instances $(DATA)/instances
	$(BIN)/python -m benchmarks.backend --update --instances $(DATA)/instances
	$(BIN)/python -m benchmarks.independent --update --instances $(DATA)/instances $(INDEPENDENT)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check pytoulbar2 chszlablib
	$(BIN)/python -m benchmarks.applied --update --instances $(DATA)/instances
	$(BIN)/python -m benchmarks.pairs --update --instances $(DATA)/instances $(PAIRS)
	$(BIN)/python -m benchmarks.colouring --update --time-limit 6 --instances $(DATA)/instances
	$(BIN)/python -m benchmarks.memory --update
	$(BIN)/python -m benchmarks.variants --update
	$(BIN)/python -m benchmarks.pages
	$(BIN)/python -m benchmarks.tables $(DATA)/tables
	$(BIN)/gbnn-graph reproduce --out out/paper
	$(BIN)/python -m benchmarks.update_paper out/paper

.venv/base.done: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

# Most of these packages' modules are never imported, so pip need not compile them.
.venv/dev.done: .venv/base.done
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable '.[dev]'
	touch $@

# kpkc is compiled afresh for this CPU, so that it races at its best. That takes a C++ compiler.
.venv/peers.done: .venv/dev.done
	CFLAGS='-O3 -march=native' CXXFLAGS='-O3 -march=native' $(BIN)/python -m pip install --quiet \
		--disable-pip-version-check --no-cache-dir --no-binary kpkc --no-deps --force-reinstall kpkc
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[peers]'
	touch $@

.venv/oldest/done: pyproject.toml
	$(PYTHON) -m venv .venv/oldest
	.venv/oldest/bin/python -m pip install --quiet --disable-pip-version-check --editable . \
		$$(grep -oE '"(numpy|numba|networkx)>=[0-9.]+' pyproject.toml | sort -u | sed 's/"//; s/>=/==/') \
		pytest pytest-timeout hypothesis igraph scipy pandas
	touch $@
