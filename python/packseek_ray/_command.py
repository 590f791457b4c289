"""The command packseek-ray."""

import argparse
import dataclasses
import json
import sys
from pathlib import Path

from packseek_ray import BuildError, add


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, found {text}")
    return name, value


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="packseek-ray",
        description="Add one batch to a collection, on the Ray at RAY_ADDRESS or else on this "
        "machine. Flags without help are those of `packseek add`.",
    )
    parser.add_argument("collection", help="a folder or an s3:// prefix that all nodes reach")
    parser.add_argument("inputs", nargs="+", help="NDJSON, CSV, Parquet, or folders of such")
    parser.add_argument("--shard-mb", type=float, default=256, help="for each task; 256 by default")
    parser.add_argument("--program", default="packseek", help="the native builder, on every node")
    parser.add_argument("--text", action="append", default=[], metavar="FIELD")
    parser.add_argument("--null", action="append", default=[], dest="nulls", metavar="TEXT")
    parser.add_argument("--label", action="append", default=[], type=_pair, metavar="NAME=VALUE")
    parser.add_argument("--schema", type=Path, help="a file of JSON, as `packseek schema` prints")
    parser.add_argument("--instance-credentials", action="store_true")
    for flag in (
        "id",
        "time-field",
        "tenant",
        "encoding",
        "decimal",
        "dates",
        "key-file",
        "etcd",
        "memory",
    ):
        parser.add_argument(f"--{flag}")
    return parser


def _show(stage: str, done: int, total: int) -> None:
    print(f"{stage}: {done} of {total}", file=sys.stderr, flush=True)


def main() -> None:
    options = vars(_parser().parse_args())
    schema_file = options.pop("schema")
    # Ray prints of dead workers, from threads of its own.
    result, sys.stdout = sys.stdout, sys.stderr
    try:
        commit = add(
            labels=dict(options.pop("label")),
            shard_bytes=int(options.pop("shard_mb") * 1e6),
            schema=json.loads(schema_file.read_text("utf-8-sig")) if schema_file else None,
            progress=_show,
            **options,
        )
    except json.JSONDecodeError as error:
        sys.exit(f"packseek-ray: {schema_file}: {error}")
    except (BuildError, OSError) as error:
        sys.exit(f"packseek-ray: {error}")
    print(json.dumps(dataclasses.asdict(commit)), file=result, flush=True)
