"""Cuts a file into shards. One that cannot be cut for certain stays whole, which is never wrong."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from typing import BinaryIO

import pyarrow.fs
import pyarrow.parquet

from packseek_ray._shards import (
    BLOCK_BYTES,
    Lines,
    RowGroups,
    Shard,
    WholeFile,
    filesystem_of,
    open_file,
)

# As the builder takes them from a folder.
KNOWN_NAME = re.compile(
    r"\.(parquet|(ndjson|jsonl|json|geojson|csv|tsv)(\.gz|\.zst)?)$", re.IGNORECASE
)
# gzip, zstd, and the byte-order marks of UTF-16.
OPAQUE_STARTS = (b"\x1f\x8b", b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18", b"\xff\xfe", b"\xfe\xff")
LONGEST_RECORD = 32 << 20


def _can_seek(location: str) -> bool:
    return "://" not in location or location.startswith("s3://")


def files_in(location: str) -> list[str]:
    """A folder or a prefix stands for the files under it, in order."""
    if not _can_seek(location):
        return [location]
    filesystem, path = filesystem_of(location)
    if filesystem.get_file_info(path).type != pyarrow.fs.FileType.Directory:
        return [location]
    entries = filesystem.get_file_info(pyarrow.fs.FileSelector(path, recursive=True))
    names = sorted(entry.path[len(path.rstrip("/")) :] for entry in entries if entry.is_file)
    return [
        location.rstrip("/") + name
        for name in names
        if KNOWN_NAME.search(name) and "/." not in name and not name.endswith(".skipped.ndjson")
    ]


def _cut_parquet(location: str, file: BinaryIO, shard_bytes: int) -> Iterator[Shard]:
    metadata = pyarrow.parquet.ParquetFile(file).metadata
    start = size = 0
    for group in range(metadata.num_row_groups):
        size += metadata.row_group(group).total_byte_size
        if size >= shard_bytes or group + 1 == metadata.num_row_groups:
            yield RowGroups(location, range(start, group + 1))
            start, size = group + 1, 0


def _ndjson_cuts(text: BinaryIO, size: int, shard_bytes: int) -> list[int]:
    cuts = [0]
    while cuts[-1] + shard_bytes < size:
        text.seek(cuts[-1] + shard_bytes)
        if not text.readline(LONGEST_RECORD).endswith(b"\n"):
            break
        cuts.append(text.tell())
    return cuts


def _delimiter_under_header(start: bytes) -> bytes | None:
    """None unless the first line is a header, and just one delimiter fits it and the next rows."""
    fitting = []
    for delimiter in ",;\t|":
        rows = csv.reader(io.StringIO(start.decode("latin-1"), newline=""), delimiter=delimiter)
        try:
            header, *others = itertools.islice(rows, 20)
        except csv.Error:
            continue
        is_header = len(header) > 1 and all(name and "\n" not in name for name in header)
        if is_header and all(len(row) == len(header) for row in others[:-1]):
            fitting.append(delimiter.encode())
    return fitting[0] if len(fitting) == 1 else None


def _csv_cuts(text: BinaryIO, delimiter: bytes, shard_bytes: int) -> list[int]:
    """A line break may be inside quotes, which only reading from the start can tell."""
    quoted_cell = re.compile(b'(?<![^%s\n])"[^"]*(?:""[^"]*)*"' % re.escape(delimiter))
    cuts = [0]
    while block := text.read(min(BLOCK_BYTES, shard_bytes)):
        pieces, quotes = [block], block.count(b'"')
        limit = text.tell() + LONGEST_RECORD
        while text.tell() < limit and (line := text.readline(LONGEST_RECORD)):
            pieces.append(line)
            if (quotes := quotes + line.count(b'"')) % 2 == 0:
                break
        records = b"".join(pieces)
        if quotes and b'"' in quoted_cell.sub(b"", records):
            break
        if text.tell() - cuts[-1] >= shard_bytes and records.endswith(b"\n"):
            cuts.append(text.tell())
    return cuts


def cut(location: str, shard_bytes: int) -> list[Shard]:
    name = location.lower()
    if not _can_seek(location) or not name.endswith(
        (".parquet", ".ndjson", ".jsonl", ".csv", ".tsv")
    ):
        return [WholeFile(location)]
    with open_file(location) as file:
        if name.endswith(".parquet"):
            return list(_cut_parquet(location, file, shard_bytes))
        size = file.seek(0, io.SEEK_END)
        file.seek(0)
        text = io.BufferedReader(file, BLOCK_BYTES)  # type: ignore[type-var]
        start = text.read(BLOCK_BYTES)
        text.seek(0)
        format, header, cuts = "ndjson", b"", [0]
        if size <= shard_bytes or start.startswith(OPAQUE_STARTS) or b"\0" in start:
            pass
        elif name.endswith((".ndjson", ".jsonl")):
            if start.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{"):
                cuts = _ndjson_cuts(text, size, shard_bytes)
        elif delimiter := _delimiter_under_header(start):
            format, header = "csv", text.readline()
            cuts = _csv_cuts(text, delimiter, shard_bytes)
    if len(cuts) == 1:
        return [WholeFile(location)]
    return [
        Lines(location, format, begin, end, header if begin > 0 else b"")
        for begin, end in itertools.pairwise([*cuts, size])
        if begin < end
    ]
