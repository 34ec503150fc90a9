PYTHON ?= python3
BIN := .venv/bin
PACKAGES := config costing routing planning outputs flows

# Tests and benchmarks start many processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint types docs bench constraints

demo: .venv/installed
	test -d demo || $(BIN)/haulplan init demo
	$(BIN)/haulplan plan demo/scenario.yaml --prefect --out demo/plan

# Three workers keep two cores busy, since some tests mostly wait for a server.
test: .venv/installed-dev
	$(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

types: .venv/installed-dev
	cd .venv/typed && ../bin/mypy --config-file ../../pyproject.toml $(PACKAGES:%=-p haulplan.%)

docs: .venv/installed-dev
	$(BIN)/python -m scripts.references
	$(BIN)/mkdocs build

$(BIN)/python:
	$(PYTHON) -m venv .venv

# pip would compile on one core, which is most of an install. Like pip, pass over files that fail.
INSTALL := $(BIN)/python -m pip install --quiet --no-compile -c constraints.txt
COMPILE := $(BIN)/python -W ignore -m compileall -qq -j0 .venv/lib $(PACKAGES) || true

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	$(COMPILE)
	touch $@

# The link shows mypy and pyright the folders under the name that they install as.
.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev]'
	mkdir -p .venv/typed && ln -sfn ../.. .venv/typed/haulplan
	$(COMPILE)
	touch $@ .venv/installed

# Valhalla, the routing peer, needs Python 3.12 or later: make bench PYTHON=python3.13
BENCHMARKS := tours published whole_run routing practical matrix scale search fixed_charge fleet tableau reading pages board

# Compiled first, as pip does on a user's install.
bench: .venv-bench/installed
	.venv-bench/bin/python -m compileall -q $(PACKAGES)
	for name in $(BENCHMARKS); do .venv-bench/bin/python -m benchmarks.$$name || exit; done

.venv-bench/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/python -m pip install --quiet -c constraints.txt -e '.[bench]'
	touch $@

# Keeps the pins that still fit; delete constraints.txt's lines to let them move.
constraints: .venv/installed-dev
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras \
		--no-header --no-annotate pyproject.toml -o constraints.txt
