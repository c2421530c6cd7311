PYTHON ?= python3
BIN := .venv/bin
SOURCES := pyproject.toml setup.py $(shell find config engine feeds gateway primebook -type f -not -name '*.pyc')

.PHONY: run test test-oldest lint bench generate docs clean

run: .venv/primebook
	$(BIN)/primebook serve --simulate

# Everything against the installed, compiled build; then the rules again, interpreted from the source.
test: .venv/with-test
	$(BIN)/pytest -q -n 2
	PYTHONPATH=. $(BIN)/pytest -q -n 2 tests/engine

# The oldest version of each dependency that pyproject.toml allows, against the tests that use them most.
test-oldest: .venv-oldest/installed
	PYTHONPATH=. .venv-oldest/bin/pytest -q -n 2 tests/journal/test_journals.py tests/journal/test_old_journals.py \
		tests/admin/test_api.py tests/client/test_library.py tests/config tests/cli/test_operating.py

lint: .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

bench: .venv/with-bench
	$(BIN)/python benchmarks/run.py $(ONLY)

# Rewrites the code that follows from the declarations of records and messages.
generate: .venv/with-lint
	$(BIN)/python -m codegen

# Redraws the message tables from their declarations.
docs: .venv/primebook
	$(BIN)/python tests/support/layout_tables.py > docs/messages.md

clean:
	rm -rf .venv .venv-oldest build primebook.egg-info

# Not an editable install: compiled files beside the source would hide later edits.
.venv/primebook: $(SOURCES)
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	rm -rf build/lib*
	@echo "Installing primebook. Compiling it takes two or three minutes."
	$(BIN)/pip install --quiet --disable-pip-version-check .
	touch $@

# An extra's packages alone, since naming the project again would compile it again.
.venv/with-%: .venv/primebook
	$(BIN)/python -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies']['$*'], sep='\n')" > $@.txt
	$(BIN)/pip install --quiet --disable-pip-version-check -r $@.txt
	touch $@

.venv-oldest/installed: pyproject.toml
	$(PYTHON) -m venv --clear .venv-oldest
	$(PYTHON) -c "import tomllib; p = tomllib.load(open('pyproject.toml', 'rb'))['project']; extras = p['optional-dependencies']; print(*(each.replace('>=', '==') for each in p['dependencies'] + extras['nats']), *(each for each in extras['test'] if each != 'playwright'), sep='\n')" > $@.txt
	.venv-oldest/bin/pip install --quiet --disable-pip-version-check -r $@.txt
	touch $@
