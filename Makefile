PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test benchmark lint build minizinc clean

# Registers the solver inside build/, so the user's MiniZinc settings stay as they are.
# Without the flag, Debian's MiniZinc 2.6.4 can drop a constraint.
demo: build minizinc
	$(BIN)/fzn-multiset register --dir build/solvers > /dev/null
	MZN_SOLVER_PATH=build/solvers minizinc --solver multiset --no-chain-compression \
		instances/extended_steiner.mzn instances/data/steiner_3_4_6_6.dzn

test: lint minizinc
	$(BIN)/pytest -q -n auto

# For example: make benchmark ARGS="hard --jobs 2". The page is build/benchmark/benchmarks.md.
benchmark: build minizinc
	$(BIN)/fzn-multiset benchmark $(ARGS)

lint: build
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

build: .venv/installed
	$(BIN)/python setup.py --quiet build_ext --inplace
	$(BIN)/python -m compileall -q fzn_multiset
	$(BIN)/python scripts/write_stubs.py

# The compat mode adds a path instead of an import hook, which would slow every start. Later setuptools may drop it.
.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --upgrade pip "setuptools>=77,<85" "Cython>=3.1,<4" ply==3.11
	PYTHONWARNINGS=ignore $(BIN)/pip install --quiet --no-build-isolation --config-settings editable_mode=compat --editable ".[dev]"
	touch $@

minizinc:
	@sh scripts/install_minizinc.sh

clean:
	rm -rf build .venv *.egg-info
	find fzn_multiset -name '*.so' -delete
