# `make demo` and `make test` need only Python 3.11+ and make.
PYTHON ?= python3
CORES ?= 2
BIN := .venv/bin
UV := .tools/bin/uv

# uv brings its own certificates, which know nothing of a company's proxy or mirror.
export UV_SYSTEM_CERTS ?= 1

.PHONY: demo test lint kernels pytest docs pictures setup lock lowest fuzz slurm-trial

demo: setup
	$(BIN)/greenband run quickstart

test: setup
	@$(MAKE) --no-print-directory --old-file=setup --jobs=$(CORES) pytest lint docs

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

# Or each of pytest's workers would compile them for itself.
kernels: setup
	$(BIN)/greenband predict examples/main-street/signals.csv --schemes maxband,min-delay+actuated > /dev/null

pytest: kernels
	$(BIN)/pytest -n $(CORES) --dist loadgroup -q

docs: setup
	$(BIN)/mkdocs build

pictures: demo
	$(BIN)/python docs/tools/tutorial.py

setup: .venv/installed
	@$(BIN)/python -m compileall -q src
	@scripts/sumo-libraries.sh $(BIN)/python

slurm-trial: setup
	$(UV) pip install --python $(BIN)/python -c requirements.lock -e '.[slurm]'
	scripts/slurm-trial.sh $(STUDY)

# The tests, on the oldest version of each dependency that pyproject.toml allows.
lowest: | $(UV)
	$(UV) venv --clear --python $(PYTHON) .lowest
	$(UV) pip install --python .lowest/bin/python --compile-bytecode --resolution lowest-direct \
		--only-binary :all: --no-binary connection-pool --no-binary greenband -e .
	$(UV) pip install --python .lowest/bin/python --group tests
	.lowest/bin/python scripts/lowest-versions.py
	.lowest/bin/pytest -n $(CORES) --dist loadgroup -q $(TESTS)

fuzz: setup
	$(BIN)/python -m tests.fuzz $(FUZZ)

lock: | $(UV)
	$(UV) pip compile pyproject.toml --group dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock

# Bytecode is compiled now because every workflow job starts a new Python.
.venv/installed: requirements.lock pyproject.toml | $(UV)
	test -x $(BIN)/python || $(UV) venv --clear --python .tools/bin/python .venv
	$(UV) pip install --python $(BIN)/python --compile-bytecode -r requirements.lock -e .
	touch $@

$(UV):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"greenband needs Python 3.11 or newer. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .tools || $(PYTHON) -m venv --without-pip .tools
	.tools/bin/python -m pip install --quiet uv || \
		$(PYTHON) -m pip --python .tools/bin/python install --quiet uv
