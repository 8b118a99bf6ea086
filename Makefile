PYTHON ?= python3
BIN := .venv/bin
INSTALL := install --quiet --disable-pip-version-check
# The compat mode adds a path instead of an import hook, which would slow every start. Later setuptools may drop it.
INSTALL_SELF := FZN_MULTISET_BUILT_APART=1 PYTHONWARNINGS=ignore $(BIN)/pip $(INSTALL) --no-build-isolation \
	--config-settings editable_mode=compat --editable
# The command that an older pip writes imports `re`, which adds over a third to a small solve.
TOOLS := --no-compile "pip>=25.2" "setuptools>=77,<85" "Cython>=3.3,<3.4" ply==3.11

.PHONY: demo test benchmark wine lint build modules minizinc clean

# Registers the solver inside build/, so the user's MiniZinc settings stay as they are.
# Without the flag, Debian's MiniZinc 2.6.4 can drop a constraint.
demo: build minizinc
	$(BIN)/fzn-multiset register --dir build/solvers > /dev/null
	MZN_SOLVER_PATH=build/solvers minizinc --solver multiset --no-chain-compression \
		instances/extended_steiner.mzn instances/data/steiner_3_4_6_6.dzn

test: lint minizinc
	$(BIN)/pytest -q -n auto

# For example: make benchmark ARGS="hard --jobs 2". The page is build/benchmark/benchmarks.md.
benchmark: build .venv/with-benchmark minizinc
	$(BIN)/fzn-multiset benchmark $(ARGS)

# Builds the Windows wheel and tests it under Wine. docs/install.md says what this needs.
wine: build minizinc
	$(BIN)/python scripts/test_under_wine.py $(ARGS)

lint: build .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

build: .venv/build-tools
	@$(MAKE) --no-print-directory --silent --jobs 2 modules .venv/installed
	@$(BIN)/python -m compileall -q -j 0 fzn_multiset
	@$(BIN)/python scripts/write_stubs.py

# Or each run of pip and of the build would compile their Python again.
modules .venv/installed: export PYTHONDONTWRITEBYTECODE =

# Not through pip, which would hide the progress and bury an error.
modules: .venv/build-tools
	@$(BIN)/python setup.py --quiet build_ext --inplace

# The system's pip, if it has one, saves the seconds that ensurepip takes.
.venv/build-tools: pyproject.toml
	@echo "Installing the build's tools in .venv"
	@$(PYTHON) -m venv --without-pip .venv
	@$(PYTHON) -m pip --python .venv $(INSTALL) $(TOOLS) 2> /dev/null \
		|| { $(PYTHON) -m venv .venv && $(BIN)/python -m pip $(INSTALL) $(TOOLS); }
	@touch $@

.venv/installed: pyproject.toml | .venv/build-tools
	@echo "Installing what solving needs"
	@$(INSTALL_SELF) . --no-compile
	@touch $@

.venv/with-%: pyproject.toml | build
	@echo "Installing the extra '$*'"
	@$(INSTALL_SELF) ".[$*]"
	@$(BIN)/python -m compileall -qq -j 0 .venv/lib || true
	@touch $@

minizinc:
	@sh scripts/install_minizinc.sh

clean:
	rm -rf build .venv *.egg-info
	find fzn_multiset -name '*.so' -delete
