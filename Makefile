PYTHON ?= python3
BIN := .venv/bin
SOURCES := pyproject.toml setup.py pytest_primebook.py $(shell find config engine feeds gateway primebook -type f -not -name '*.pyc')

# Packages are installed without bytecode. If it could not be cached, each of the tests' many processes would make it anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-compiled test-source test-oldest soak simulate lint bench generate docs clean

run: .venv/primebook
	$(BIN)/primebook serve --simulate

test: test-compiled test-source

# Everything, against the installed build.
test-compiled: .venv/primebook .venv/with-test
	$(BIN)/pytest -q -n 2
	$(BIN)/pytest -q --import-mode=prepend examples

# The rules again, interpreted, but for the longest random runs.
test-source: .venv/with-test
	PYTHONPATH=. $(BIN)/pytest -q -n 2 tests/engine --ignore tests/engine/test_against_reference.py -k "not being_pulled"

# The oldest version of each dependency that pyproject.toml allows, against the tests that use them most.
test-oldest: .venv-oldest/installed
	PYTHONPATH=. .venv-oldest/bin/pytest -q -n 2 tests/journal/test_journals.py tests/journal/test_old_journals.py \
		tests/admin/test_api.py tests/client/test_library.py tests/config tests/cli/test_operating.py

lint: .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

soak: .venv/primebook .venv/with-test
	$(BIN)/pytest -q -s --timeout 0 --soak tests/journal/test_soak.py

# The whole venue under seeded faults. `make simulate FIRST=17 SEEDS=1` prints all that happens in one.
FIRST ?= 1
SEEDS ?= 2000
simulate: .venv/primebook .venv/with-test
	cd tests && ../$(BIN)/python -m simulator --first $(FIRST) --seeds $(SEEDS)

bench: .venv/primebook .venv/with-bench
	$(BIN)/python benchmarks/run.py $(ONLY)

# Rewrites the code that follows from the declarations of records and messages.
generate: .venv/with-lint
	$(BIN)/python -m codegen

# Redraws the message tables from their declarations.
docs: .venv/primebook
	$(BIN)/python tests/support/layout_tables.py > docs/messages.md

clean:
	rm -rf .venv .venv-oldest build primebook.egg-info

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# Not an editable install: compiled files beside the source would hide later edits.
.venv/primebook: $(SOURCES) | $(BIN)/pip
	rm -rf build/lib*
	@echo "Installing primebook. Compiling it takes two or three minutes."
	$(BIN)/pip install --quiet --disable-pip-version-check .
	touch $@

# The dependencies and one extra's packages, without the project, which would be compiled again.
.venv/with-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -c "import tomllib; p = tomllib.load(open('pyproject.toml', 'rb'))['project']; print(*p['dependencies'], *p['optional-dependencies']['$*'], sep='\n')" > $@.txt
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile -r $@.txt
	touch $@

.venv-oldest/installed: pyproject.toml
	$(PYTHON) -m venv --clear .venv-oldest
	$(PYTHON) -c "import tomllib; p = tomllib.load(open('pyproject.toml', 'rb'))['project']; extras = p['optional-dependencies']; print(*(each.replace('>=', '==') for each in p['dependencies'] + extras['nats']), *(each for each in extras['test'] if each not in ('matplotlib', 'pandas', 'playwright', 'pyarrow')), sep='\n')" > $@.txt
	.venv-oldest/bin/pip install --quiet --disable-pip-version-check --no-compile -r $@.txt
	touch $@
