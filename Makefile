VENV ?= .venv
BIN = $(VENV)/bin
# Arguments for pytest, such as: make test TESTS="tests/core -k donnan"
TESTS ?=
BENCHMARKS ?= $(filter-out timing,$(basename $(notdir $(wildcard tests/benchmarks/*.py))))
PYTEST = -m pytest --numprocesses=auto --dist=loadfile --no-loadscope-reorder

.PHONY: demo test lint types scan live-services zip translation benchmarks test-qgis-versions test-newest setup setup-qgis

demo: setup
	$(BIN)/fielddrain demo

test: lint
	$(BIN)/python $(PYTEST) $(TESTS)

lint: types scan
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

types: setup-qgis
	bash .ci/check_types.sh $(VENV)

# Bandit, on the plugin's ZIP.
scan: setup-qgis
	bash .ci/scan_zip.sh $(VENV)

# The only target that reaches the public services. Run it before a release.
live-services: setup
	$(BIN)/python .ci/try_live_services.py dist/live-services

# For the QGIS plugin repository: make zip EMAIL=... TRACKER=... REPOSITORY=... HOMEPAGE=...
# They are set here so that none is taken from the environment by chance.
export EMAIL =
export TRACKER =
export REPOSITORY =
export HOMEPAGE =
zip:
	@command -v python3 >/dev/null || bash -c 'source .ci/system.sh && install_packages python3'
	python3 .ci/build_zip.py dist/fielddrain.zip \
		--email="$$EMAIL" --tracker="$$TRACKER" --repository="$$REPOSITORY" --homepage="$$HOMEPAGE"

# Writes or updates resources/i18n/fielddrain_de.ts, and compiles it: make translation LOCALE=de
translation: setup
	$(BIN)/python .ci/gather_text.py "$(LOCALE)"
	@command -v lrelease >/dev/null || bash -c 'source .ci/system.sh && install_packages qttools5-dev-tools'
	QT_SELECT=5 lrelease resources/i18n/fielddrain_$(LOCALE).ts

benchmarks: setup-qgis
	python="$$(cd $(BIN) && pwd)/python" && cd tests && \
		for name in $(BENCHMARKS); do echo "== $$name" && "$$python" -m benchmarks.$$name || exit; done

# Debian 12 has QGIS 3.22, Debian 13 has 3.40, and forky, which is testing, has 3.44.
test-qgis-versions: TESTS = tests/plugin tests/release/test_zip.py
test-qgis-versions: setup-qgis
	bash .ci/check_qt6.sh $(VENV)
	bash .ci/on_debian.sh bookworm-stock runuser --user nobody -- env PYTHONPATH=tests python3 -m release.first_start
	bash .ci/on_debian.sh bookworm make test TESTS="$(TESTS)"
	bash .ci/on_debian.sh trixie make test TESTS="$(TESTS)"
	bash .ci/on_debian.sh forky make test TESTS="$(TESTS)"

# The core on the newest release of every library, without QGIS.
test-newest: TESTS = --ignore=tests/release
test-newest:
	rm -rf $(VENV)-newest
	bash .ci/setup.sh $(VENV)-newest plain
	$(VENV)-newest/bin/python -m pip install --quiet --editable ".[test]"
	$(VENV)-newest/bin/python $(PYTEST) $(TESTS)

setup:
	@bash .ci/setup.sh $(VENV) plain

setup-qgis:
	@bash .ci/setup.sh $(VENV) qgis
