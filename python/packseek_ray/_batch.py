"""One batch: its shards are staged by tasks, and then published in one commit."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from packseek_ray._builder import Builder, BuildError, Staged
from packseek_ray._cluster import Progress, connect, run_all
from packseek_ray._cutting import cut, files_in
from packseek_ray._shards import Block, Shard

if TYPE_CHECKING:
    from ray.data import Dataset

Location = str | os.PathLike[str]


@dataclass(frozen=True)
class Commit:
    version: int
    status: str  # "committed", or "duplicate" if the id had been used.
    added: int
    shards: int


def _absolute(location: Location) -> str:
    """Tasks have another working directory."""
    text = os.fspath(location)
    return text if "://" in text else os.path.abspath(text)


def _flags(**values: object) -> list[str]:
    return [
        f"--{name.replace('_', '-')}={value}" for name, value in values.items() if value is not None
    ]


def _shards_of(
    inputs: "Location | Sequence[Location] | Dataset", shard_bytes: int, progress: Progress | None
) -> list[Shard]:
    if isinstance(inputs, str | os.PathLike):
        inputs = [inputs]
    if not isinstance(inputs, Sequence):
        return [Block(number, table) for number, table in enumerate(inputs.to_arrow_refs())]
    listed = run_all("listing", files_in, [[_absolute(each)] for each in inputs], progress)
    calls = [(file, shard_bytes) for files in listed for file in files]
    return [shard for shards in run_all("cutting", cut, calls, progress) for shard in shards]


def _agree_on_types(
    builder: Builder, shards: list[Shard], staged: list[Staged], progress: Progress | None
) -> None:
    """Each shard has inferred its own. Those that chose too narrow a type are staged again."""
    witnesses: dict[str, dict[tuple[str, str], int]] = {}
    for number, each in enumerate(staged):
        for name, type in each.types.items():
            witnesses.setdefault(name, {}).setdefault(type, number)
    disputed = {name: types for name, types in witnesses.items() if len(types) > 1}
    if not disputed:
        return
    sample = sorted({number for types in disputed.values() for number in types.values()})
    [inferred] = run_all("inferring", builder.infer, [[[shards[i] for i in sample]]], progress)
    settled = {name: inferred[name] for name in disputed}
    wrong = [
        number
        for number, each in enumerate(staged)
        if any(each.types[name] != (settled[name], "") for name in settled.keys() & each.types)
    ]
    again = run_all("widening", builder.stage, [(shards[i], settled) for i in wrong], progress)
    for number, each in zip(wrong, again, strict=True):
        staged[number] = each


def add(
    collection: Location,
    inputs: "Location | Sequence[Location] | Dataset",
    *,
    id: str | None = None,
    text: Sequence[str] = (),
    schema: Mapping[str, Any] | None = None,
    time_field: str | None = None,
    tenant: str | None = None,
    labels: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    nulls: Sequence[str] = (),
    key_file: Location | None = None,
    etcd: str | None = None,
    instance_credentials: bool = False,
    memory: str | None = None,
    shard_bytes: int = 256_000_000,
    program: str = "packseek",
    progress: Progress | None = None,
) -> Commit:
    """Adds `inputs` to `collection` whole or not at all, as `packseek add` with such flags would.

    `inputs` are files or folders that every node can reach, or a Ray Dataset. `program` is the
    native builder, on every node and here. `progress` is told a stage, and how many of how many
    tasks are done.
    """
    if shard_bytes < 1:
        raise BuildError("a shard must have at least one byte")
    if schema is not None and not isinstance(schema.get("fields"), Mapping):
        raise BuildError('expected a schema such as {"fields": {"zip": "keyword"}}')
    builder = Builder(
        program=_absolute(program) if os.sep in program else program,
        collection=_absolute(collection),
        declared=schema["fields"] if schema else {},
        input_flags=[
            *_flags(encoding=encoding, decimal=decimal, dates=dates),
            *(f"--text={name}" for name in text),
            *(f"--null={marker}" for marker in nulls),
        ],
        batch_flags=[
            *_flags(time_field=time_field, tenant=tenant, memory=memory),
            *(f"--label={name}={value}" for name, value in (labels or {}).items()),
        ],
        access_flags=[
            *_flags(key_file=key_file and _absolute(key_file)),
            *(["--instance-credentials"] if instance_credentials else []),
        ],
        head_flags=_flags(etcd=etcd),
    )
    connect()
    shards = _shards_of(inputs, shard_bytes, progress)
    staged = run_all("building", builder.stage, [(shard, {}) for shard in shards], progress)
    _agree_on_types(builder, shards, staged, progress)
    tickets = [each.ticket for each in staged if each.ticket]
    if not tickets:
        raise BuildError("the input is empty")
    outcome = builder.publish(tickets, id)
    return Commit(outcome["version"], outcome["status"], outcome["added"], len(tickets))
