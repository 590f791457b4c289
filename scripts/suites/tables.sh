# shellcheck shell=bash
# The tables of vega-datasets, typed by packseek and by DuckDB and pandas.
python3 -m venv build/tables
build/tables/bin/pip install --quiet --disable-pip-version-check duckdb==2.0.1 pandas==3.1.2
node_test tests/tables/*.test.mjs
