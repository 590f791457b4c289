"""GEOS and Arrow, to compare geometry with and to wrap bytes in Parquet."""

import json
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import shapely


def relate():
    """Reads two lists of WKT. Writes, for each of the second, the rows of the first by relation."""
    rows, asked = (shapely.from_wkt(shapes) for shapes in json.load(sys.stdin))
    names = ["contains", "crosses", "equals", "intersects", "overlaps", "touches", "within"]
    answers = [
        {name: getattr(shapely, name)(rows, shape).nonzero()[0].tolist() for name in names}
        for shape in asked
    ]
    json.dump(answers, sys.stdout)


def wrap(form, source, target):
    """Puts a file's bytes in Parquet, as 8-bit integers or as one string."""
    with open(source, "rb") as file:
        data = file.read()
    if form == "int8":
        column = pa.Array.from_buffers(pa.int8(), len(data), [None, pa.py_buffer(data)])
    else:
        column = pa.array([data]).view(pa.string())
    schema = pa.schema([pa.field("val", column.type, nullable=form != "int8")])
    pq.write_table(pa.table([column], schema=schema), target, compression="zstd")


{"relate": relate, "wrap": wrap}[sys.argv[1]](*sys.argv[2:])
