PYTHON ?= python3
BIN := .venv/bin
SOURCES := pyproject.toml setup.py $(shell find config engine feeds gateway primebook service -type f -not -name '*.pyc')

.PHONY: run test lint bench docs clean

run: .venv/primebook
	$(BIN)/primebook serve --simulate

# Everything against the installed, compiled build; then the rules again, interpreted from the source.
test: .venv/with-test
	$(BIN)/pytest -q -n 2
	PYTHONPATH=. $(BIN)/pytest -q -n 2 tests/rules

lint: .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

bench: .venv/with-bench
	$(BIN)/python benchmarks/run.py $(ONLY)

# Redraws the message tables from their declarations.
docs: .venv/primebook
	$(BIN)/python tests/support/layout_tables.py > docs/messages.md

clean:
	rm -rf .venv build primebook.egg-info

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
