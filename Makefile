PYTHON ?= python3
OLDEST_PYTHON ?= python3.11
NEWEST_PYTHON ?= python3.14
TESTS ?= -n auto --maxprocesses 4
BIN := .venv/bin
INSTALL := install --quiet --disable-pip-version-check

.PHONY: demo test test-bounds test-lowest test-newest lint docs install

demo: install
	$(BIN)/epa generate --out demo --force

test: install
	$(BIN)/pytest $(TESTS)

# With a check of each index in compiled code, which would otherwise read past an array's end in silence.
test-bounds: install
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest $(TESTS)

# The lowest versions that pyproject.toml allows, on the oldest Python.
test-lowest: .venv-lowest/installed
	.venv-lowest/bin/pytest $(TESTS)

# The newest versions that it allows, on the newest Python that they support.
test-newest: .venv-newest/installed
	.venv-newest/bin/pytest $(TESTS)

lint: install
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy

# The manual as a site, which needs no server: open site/index.html.
docs: install
	$(BIN)/python -m sphinx --quiet --fresh-env --fail-on-warning --doctree-dir build/doctrees docs site

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) .ci/supported.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip $(INSTALL) -c constraints.txt -e '.[dev]'
	$(BIN)/python -m compileall -q epa solvers
	touch $@

.venv-lowest/installed: pyproject.toml
	$(OLDEST_PYTHON) -m venv $(@D)
	$(@D)/bin/python .ci/lowest.py > $(@D)/lowest.txt
	$(@D)/bin/pip $(INSTALL) -c $(@D)/lowest.txt -e '.[test]'
	touch $@

.venv-newest/installed: pyproject.toml
	@$(NEWEST_PYTHON) .ci/supported.py
	$(NEWEST_PYTHON) -m venv $(@D)
	$(@D)/bin/pip $(INSTALL) --upgrade --upgrade-strategy eager -e '.[test]'
	touch $@
