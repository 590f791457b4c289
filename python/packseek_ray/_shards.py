"""Parts of the input, each of which one task reads."""

import base64
import datetime
import decimal
import json
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO, cast

import pyarrow.fs
import pyarrow.parquet
import ray

BLOCK_BYTES = 1 << 20
ROWS_AT_ONCE = 10_000


def filesystem_of(location: str) -> tuple[Any, str]:
    if not location.startswith("s3://"):
        return pyarrow.fs.LocalFileSystem(), location
    # With a region, Arrow asks no other service for one.
    region = os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION") or "us-east-1"
    endpoint = os.environ.get("AWS_ENDPOINT_URL")
    return pyarrow.fs.S3FileSystem(region=region, endpoint_override=endpoint), location[5:]


def open_file(location: str) -> BinaryIO:
    filesystem, path = filesystem_of(location)
    return cast(BinaryIO, filesystem.open_input_file(path))


def _as_json(value: object) -> object:
    if isinstance(value, dict):
        return {name: _as_json(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def _spell(value: object) -> object:
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    if isinstance(value, decimal.Decimal) and decimal.Decimal(str(float(value))) == value:
        return float(value)
    return str(value)


def _as_ndjson(batch: Any) -> bytes:
    encoder = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=_spell)
    return "".join(encoder.encode(_as_json(row)) + "\n" for row in batch.to_pylist()).encode()


@dataclass(frozen=True)
class WholeFile:
    """The builder reads it itself."""

    location: str


@dataclass(frozen=True)
class Lines:
    """Whole records of NDJSON or CSV."""

    location: str
    format: str
    start: int
    end: int
    header: bytes = b""

    def __str__(self) -> str:
        return f"{self.location} from byte {self.start}"

    def read(self) -> Iterator[bytes]:
        yield self.header
        with open_file(self.location) as file:
            file.seek(self.start)
            for at in range(self.start, self.end, BLOCK_BYTES):
                size = min(BLOCK_BYTES, self.end - at)
                block = file.read(size)
                if len(block) != size:
                    raise OSError(f"{self.location} has changed while it was being read")
                yield block


@dataclass(frozen=True)
class RowGroups:
    location: str
    groups: range
    format = "ndjson"

    def __str__(self) -> str:
        return f"{self.location} from row group {self.groups.start}"

    def read(self) -> Iterator[bytes]:
        with open_file(self.location) as file:
            parquet = pyarrow.parquet.ParquetFile(file)
            for batch in parquet.iter_batches(ROWS_AT_ONCE, row_groups=list(self.groups)):
                yield _as_ndjson(batch)


@dataclass(frozen=True)
class Block:
    """One of a Ray Dataset's."""

    number: int
    table: Any  # A reference to it.
    format = "ndjson"

    def __str__(self) -> str:
        return f"block {self.number} of the dataset"

    def read(self) -> Iterator[bytes]:
        for batch in ray.get(self.table).to_batches(ROWS_AT_ONCE):
            yield _as_ndjson(batch)


Shard = WholeFile | Lines | RowGroups | Block
