"""Has Arrow and DuckDB write the files of parquet.test.mjs into the folder given."""

import datetime
import itertools
import json
import os
import sys
from decimal import Decimal

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

CODECS = ["none", "snappy", "gzip", "zstd", "lz4", "brotli"]
INFINITY = float("inf")


def save_json(name, value):
    with open(name, "w", encoding="utf-8") as file:
        json.dump(value, file)


def kinds():
    """A column of each kind, in two row groups."""
    columns = {
        "id": pa.array([2**53 + 1, None], pa.int64()),
        "x": [0.5, float("nan")],
        "name": ["Köln", None],
        "at": pa.array([1714557600_000000001, -500_000_000], pa.timestamp("ns", "UTC")),
        "day": pa.array([19844, None], pa.date32()),
        "tags": [["a", "b"], []],
        "place": [{"open": True}, None],
        "raw": [b"\xff\x00", b"text"],
    }
    for codec in CODECS:
        pq.write_table(pa.table(columns), f"{codec}.parquet", compression=codec, row_group_size=1)


def long_pages():
    """Pages of more than a codec's block, of words that Brotli's dictionary has."""
    words = ["information", "the world", "available", "Köln", "government", "description"]
    picks = np.random.default_rng(1).integers(0, len(words), (5000, 6))
    texts = [" ".join(words[i] for i in row) for row in picks]
    save_json("long.json", texts)
    for codec, version in itertools.product(["gzip", "lz4", "brotli"], ["1.0", "2.0"]):
        pq.write_table(
            pa.table({"text": texts}),
            f"long-{codec}-{version}.parquet",
            compression=codec,
            data_page_version=version,
            use_dictionary=False,
        )


def numbers():
    def decimals(texts, kind):
        return pa.array([text and Decimal(text) for text in texts], kind)

    table = pa.table(
        {
            "wide": decimals(
                ["12345678901234567890.0123456789", "-0.0000000001", None], pa.decimal128(38, 10)
            ),
            "widest": decimals(["9" * 70 + ".5", "-1.0", "0.0"], pa.decimal256(76, 1)),
            "key": decimals(["9007199254740993", "9007199254740992", "-1"], pa.decimal128(18, 0)),
            "cents": decimals(["19.90", "-0.05", "2.00"], pa.decimal128(9, 2)),
            "single": pa.array([19.99, 0.1, INFINITY], pa.float32()),
            "half": pa.array(np.array([19.98, 0.1, -INFINITY], np.float16)),
            "double": [1e20, -INFINITY, INFINITY],
            "2024": pa.array([2**64 - 1, 0, None], pa.uint64()),
        }
    )
    pq.write_table(table, "numbers.parquet")
    pq.write_table(table, "numbers-as-integers.parquet", store_decimal_as_integer=True)


def floats():
    """Random bits, with the shortest spellings as NumPy finds them."""
    random = np.random.default_rng(2)
    columns = {
        "single": random.integers(1 << 23, 0x7F800000, 3000, np.uint32).view(np.float32),
        "half": random.integers(0, 0x7C00, 3000, np.uint16).view(np.float16),
    }
    pq.write_table(pa.table(columns), "floats.parquet")
    rows = zip(*columns.values(), strict=True)
    save_json("floats.json", [{"single": float(str(a)), "half": float(str(b))} for a, b in rows])


def nested():
    line = pa.struct([("price", pa.float32()), ("sum", pa.decimal128(30, 2))])
    columns = {
        "lines": pa.array(
            [[{"price": 19.99, "sum": Decimal("1.10")}, None], [], None], pa.list_(line)
        ),
        "grid": pa.array([[[0.1], [], None], None, [[None]]], pa.list_(pa.list_(pa.float32()))),
        "pair": pa.array([[0.1, 0.2], [1, 2], [3, 4]], pa.list_(pa.float32(), 2)),
        "rates": pa.array([[(2, 0.1), (1, None)], [], None], pa.map_(pa.int32(), pa.float32())),
        "inner": pa.array(
            [{"by": [("a", [0.1])]}, {"by": None}, None],
            pa.struct([("by", pa.map_(pa.string(), pa.list_(pa.float32())))]),
        ),
        "json": pa.array(['{"n":\n9007199254740993}', None, "{oops"], pa.json_()),
        "kind": pa.array(["a", None, "a"]).dictionary_encode(),
        "nothing": pa.nulls(3),
    }
    pq.write_table(pa.table(columns), "nested.parquet", compression="lz4")


def times():
    at = datetime.datetime(2024, 5, 1, 10, 0, 0, 123000)
    columns = {unit: pa.array([at], pa.timestamp(unit)) for unit in ["ms", "us", "ns"]}
    columns["s"] = pa.array([at.replace(microsecond=0)], pa.timestamp("s"))
    columns["zoned"] = pa.array([at], pa.timestamp("us", "Asia/Tokyo"))
    columns["day"] = pa.array([at.date()], pa.date64())
    columns["time32"] = pa.array([at.time()], pa.time32("ms"))
    columns["time64"] = pa.array([1], pa.time64("ns"))
    pq.write_table(pa.table(columns), "times.parquet")
    pq.write_table(pa.table(columns), "times-int96.parquet", use_deprecated_int96_timestamps=True)


def by_duckdb():
    duckdb.sql("""
        copy (select 19.99::float as single, 12345678901234567890.12::decimal(38, 2) as wide,
            'infinity'::date as never, '-infinity'::timestamp as ever, date '0001-01-01' as first,
            interval '1 year 2 days 1.5 seconds' as span, time '10:00:00.5' as clock,
            uuid '00112233-4455-6677-8899-aabbccddeeff' as id, map {'a': 1.50} as rates)
        to 'duckdb.parquet' (compression lz4)""")


def partitions():
    table = pa.table(
        {
            "n": [0, 1, 2, 3],
            "year": [2023, 2024, 2024, None],
            "month": ["09", "10", "11", "12"],
            "city": ["Köln", "a/b=c d", None, "7"],
            "zip": ["01234", "12345", "12345", "12345"],
            "day": pa.array([19844, 19845, 19846, 19847], pa.date32()),
            "open": [True, False, True, True],
        }
    )
    keys = table.column_names[1:]
    pq.write_to_dataset(table, "by-arrow", keys)
    pq.write_metadata(table.schema, "by-arrow/_common_metadata")
    duckdb.from_arrow(table).write_parquet("by-duckdb", partition_by=keys)
    duckdb.from_arrow(table).write_parquet(
        "with-columns", partition_by=keys, write_partition_columns=True
    )


def geoparquet(name, column, encoding):
    geo = {
        "version": "1.1.0",
        "primary_column": "geom",
        "columns": {"geom": {"encoding": encoding, "geometry_types": []}},
    }
    table = pa.table({"id": pa.array(range(len(column)), pa.int64()), "geom": column})
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), name)


def shapes():
    texts = [
        "POINT (1 1)",
        "POINT Z (9 9 5)",
        "LINESTRING (-1 1, 3 1)",
        "MULTIPOLYGON (((-5 -5, 5 -5, 5 5, -5 5, -5 -5), (-3 -3, 3 -3, 3 3, -3 3, -3 -3)))",
        "POINT EMPTY",
        None,
    ]
    wkb = pa.array(shapely.to_wkb(shapely.from_wkt(texts), flavor="iso"), pa.binary())
    os.mkdir("shapes")
    geoparquet("shapes/0-empty.parquet", wkb[:0], "WKB")
    geoparquet("shapes/1.parquet", wkb, "WKB")
    duckdb.from_arrow(pa.table({"id": range(len(texts)), "wkt": texts})).select(
        "id, wkt::geometry as geom"
    ).write_parquet("shapes-duckdb.parquet")
    geoparquet("points.parquet", pa.array([{"x": 1.0, "y": 1.0}, {"x": 9.0, "y": 9.0}]), "point")
    lines = [[{"x": x, "y": y} for x in (-1.0, 3.0)] for y in (1.0, 9.0)]
    geoparquet("lines.parquet", pa.array(lines), "linestring")


os.chdir(sys.argv[1])
for write in (kinds, long_pages, numbers, floats, nested, times, by_duckdb, partitions, shapes):
    write()
