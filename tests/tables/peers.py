"""Prints, for each table given, the columns that DuckDB or pandas reads as numbers or dates.

Each comes with a range from its first to its third quartile, and the number of rows in that.
"""

import json
import sys

import duckdb
import pandas as pd


def by_duckdb(path):
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    connection.execute("set TimeZone = 'UTC'")
    if path.endswith(".parquet"):
        return connection.read_parquet(path).df()
    return (connection.read_json if path.endswith(".json") else connection.read_csv)(path).df()


def by_pandas(path):
    if path.endswith(".json"):
        return pd.read_json(path, precise_float=True)
    return pd.read_csv(
        path, sep="\t" if path.endswith(".tsv") else ",", float_precision="round_trip"
    )


def describe(name, column):
    is_date = pd.api.types.is_datetime64_any_dtype(column)
    is_number = pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)
    values = column.dropna()
    if values.empty or not (is_date or is_number):
        return None
    values = values.sort_values()
    low, high = values.iloc[len(values) // 4], values.iloc[3 * len(values) // 4]
    bounds = [json.dumps(each.isoformat() if is_date else each.item()) for each in (low, high)]
    count = int(values.between(low, high).sum())
    return {"name": str(name), "isDate": is_date, "bounds": bounds, "count": count}


def columns_of(path):
    readers = [by_duckdb] if path.endswith(".parquet") else [by_duckdb, by_pandas]
    for read in readers:
        try:
            table = read(path)
        except (duckdb.Error, ValueError):
            continue
        for name in table.columns:
            if found := describe(name, table[name]):
                yield {**found, "peer": read.__name__.removeprefix("by_")}


print(json.dumps({path: list(columns_of(path)) for path in sys.argv[1:]}))
