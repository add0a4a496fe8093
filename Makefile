# Each target makes the virtual environment and installs what it needs. `make` lists them.

VENV ?= .venv
BIN := $(VENV)/bin
PYTHON ?= $(shell for python in python3 python3.13 python3.12 python3.11 python; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$python && break; done)
# The pins are known to install on Python 3.11 to 3.13. `make PINS= ...` takes the newest releases.
PINS ?= $(shell $(BIN)/python -c \
	'import sys; print("-c constraints.txt" if sys.version_info < (3, 14) else "")')

CONDA ?= $(shell command -v micromamba || command -v mamba || echo conda)
# Two workers: most tests are short, and the browser's and the sweeps' keep more than a core busy.
PARALLEL ?= --numprocesses 2 --dist worksteal

comma := ,
INSTALLED := $(VENV)/installed
TESTING := $(INSTALLED)-test+lab+dask
# The command and the notebooks share their finished runs.
STORE := CAMPLACE_STORE="$(CURDIR)/out/runs"
QUICK := tests/test_*.py tests/sight $(wildcard tests/readers/test_*json.py tests/readers/test_*tables.py)
# With these, every library is used.
LIBRARIES := tests/test_*.py tests/cli tests/experiments tests/pictures tests/readers tests/support \
	tests/writers tests/methods/test_metaheuristics.py tests/apps/test_cameras.py

.PHONY: help run test quick test-all test-slow test-git test-lowest test-conda lint docs dashboard lab reproduce bench clean

help:
	@sed -n 's/^\([a-z-]*\):.*## /\1 /p' Makefile | while read name text; do \
		printf 'make %-10s %s\n' "$$name" "$$text"; done

run: $(INSTALLED)-core ## run the paper's experiment on Sevit; its pictures and plan go to out/
	$(BIN)/camplace paper --out out $(ARGS)

test: $(TESTING) ## run the tests, but for the slowest
	$(BIN)/pytest $(PARALLEL) $(ARGS)

quick: $(TESTING) ## run the main tests, in under a minute
	$(BIN)/pytest $(PARALLEL) $(QUICK) $(ARGS)

test-all: test test-slow test-git test-lowest test-conda ## also the slowest, and other installs

test-slow: $(TESTING)
	$(BIN)/pytest $(PARALLEL) --dist loadfile -m 'slow or other_site' $(ARGS)

# The other installs are made afresh under out/, each with a cache of kernels of its own.
test-git: | $(BIN)/pip
	$(BIN)/python -m venv --clear out/git
	out/git/bin/pip install --quiet --no-compile $(PINS) "git+file://$(CURDIR)"
	cd out/git && bin/python "$(CURDIR)/.ci/check_install.py" "$(CURDIR)"

test-lowest: | $(BIN)/pip
	$(BIN)/python -m venv --clear out/lowest
	$(BIN)/python .ci/lowest.py > out/lowest/pins.txt
	out/lowest/bin/pip install --quiet --no-compile -c out/lowest/pins.txt --editable '.[test,lab,dask]'
	NUMBA_CACHE_DIR="$(CURDIR)/out/lowest/kernels" out/lowest/bin/pytest $(PARALLEL) $(LIBRARIES) $(ARGS)

test-conda:
	rm -rf out/conda
	$(CONDA) env create --quiet --yes --prefix "$(CURDIR)/out/conda" --file environment.yml
	NUMBA_CACHE_DIR="$(CURDIR)/out/conda/kernels" $(CONDA) run --prefix "$(CURDIR)/out/conda" \
		pytest $(PARALLEL) -m 'not slow' $(QUICK) tests/notebooks tests/experiments/test_table_3.py $(ARGS)

lint: $(TESTING) $(INSTALLED)-lint ## check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

docs: $(INSTALLED)-docs ## build the manual as a searchable site, in out/manual
	$(BIN)/python docs/reference.py
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs out/manual
	@echo "Open out/manual/index.html"

dashboard: $(INSTALLED)-core ## open the live dashboard
	$(BIN)/camplace dashboard $(ARGS)

lab: $(INSTALLED)-lab ## open the notebooks in JupyterLab
	$(STORE) $(BIN)/jupyter lab notebooks $(ARGS)

reproduce: $(INSTALLED)-lab ## redo Table 3, the longer studies, the shipped runs and the notebooks
	rm -rf out/runs
	$(STORE) $(BIN)/camplace reproduce --out out/reproduction
	cp out/reproduction/runs.json.xz data/
	$(STORE) $(BIN)/jupyter nbconvert --to notebook --execute --inplace \
		--ExecutePreprocessor.record_timing=False notebooks/*.ipynb

bench: $(INSTALLED)-bench ## measure against other solvers, and update docs/benchmarks.md
	$(BIN)/python -m benchmarks $(ARGS)

clean: ## remove out/, build products and caches, but not the virtual environment
	rm -rf out build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache
	find apps benchmarks camplace data docs notebooks tests -name __pycache__ -prune -exec rm -rf {} +

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "camplace needs Python 3.11+: make PYTHON=/path/to/python"; exit 1; }
	$(PYTHON) -m venv $(VENV)

# The stamp's name lists the extras that it stands for.
$(INSTALLED)-%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing camplace and what it needs into $(VENV); the first time takes a few minutes."
	$(BIN)/python -m pip install --quiet $(PINS) \
		--editable '.$(if $(filter core,$*),,[$(subst +,$(comma),$*)])'
	@touch $@
