PYTHON ?= python3
BIN := .venv/bin
CATALOG := planner/locale/hu/LC_MESSAGES/django

.PHONY: run test quick lint bench odoo messages install

run: install
	$(BIN)/lotwise serve $(ARGS)

test: .venv/.dev-installed
	$(BIN)/python -m tests.compile_first
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

quick: .venv/.dev-installed
	$(BIN)/python -m tests.compile_first
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow" $(ARGS)

lint: .venv/.dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install
	$(BIN)/python -m benchmarks.optimize $(ARGS)
	$(if $(ARGS),,$(BIN)/python -m benchmarks.sequencing)

# Needs Debian, PostgreSQL and root: Odoo runs in a network namespace that has only loopback.
odoo: install
	$(BIN)/python -m benchmarks.odoo.install
	unshare --net sh -c 'ip link set lo up && $(BIN)/python -m benchmarks.odoo $(ARGS)'

# Needs GNU gettext. The compiled catalog is committed, so that users do not.
messages: install
	$(BIN)/python -m django makemessages --settings tests.settings --locale hu --no-location --no-obsolete --no-wrap \
		$(addprefix --ignore ,benchmarks build dist docs tests)
	grep -v '^"POT-Creation-Date' $(CATALOG).po > $(CATALOG).tmp && mv $(CATALOG).tmp $(CATALOG).po
	msgfmt --statistics --output-file $(CATALOG).mo $(CATALOG).po

install: .venv/.installed

.venv/.installed: pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --requirement requirements.txt --editable .
	touch $@

.venv/.dev-installed: .venv/.installed requirements-dev.txt
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --requirement requirements-dev.txt
	touch $@
