"""Runs the native builder."""

import contextlib
import json
import shutil
import subprocess
import sysconfig
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from packseek_ray._shards import Shard, WholeFile

# By field, as in the "fields" of a schema file.
Types = Mapping[str, Any]


class BuildError(Exception):
    """The builder has refused the input, or could not reach the store."""


class BuilderKilled(BuildError):
    """Another try may succeed."""


def _find(program: str) -> str:
    """The wheel puts it beside this node's Python, which need not be on the PATH."""
    beside = shutil.which(program, path=sysconfig.get_path("scripts"))
    return shutil.which(program) or beside or program


@dataclass(frozen=True)
class Staged:
    ticket: str | None  # None without rows.
    types: dict[str, tuple[str, str]]  # With the tokenizer, of each field that has values.


@dataclass(frozen=True)
class Builder:
    program: str
    collection: str
    declared: Types
    input_flags: Sequence[str]
    batch_flags: Sequence[str]
    access_flags: Sequence[str]
    head_flags: Sequence[str]

    def stage(self, shard: Shard, settled: Types) -> Staged:
        """It commits nothing, so a task that runs twice leaves only an object for gc."""
        with tempfile.TemporaryDirectory() as folder:
            words = [*self._reading(folder, settled), *self.batch_flags, *self.head_flags]
            if isinstance(shard, WholeFile):
                staged = self._run(["stage", *words, "--", self.collection, shard.location])
            else:
                words += [f"--format={shard.format}", "--", self.collection, "-"]
                staged = self._run(["stage", *words], shard.read(), str(shard))
        types = {
            field["name"]: (field["type"], field.get("tokenizer", ""))
            for field in staged["fields"]
            if field["type"]
        }
        return Staged(staged["ticket"], types)

    def infer(self, shards: Sequence[Shard]) -> Types:
        """The types that one build of these would give."""
        with tempfile.TemporaryDirectory() as folder:
            inputs = []
            for number, shard in enumerate(shards):
                if isinstance(shard, WholeFile):
                    inputs.append(shard.location)
                    continue
                inputs.append(f"{folder}/{number}.{shard.format}")
                with open(inputs[-1], "wb") as file:
                    file.writelines(shard.read())
            return dict(self._run(["schema", *self._reading(folder, {}), "--", *inputs])["fields"])

    def publish(self, tickets: Sequence[str], key: str | None) -> Any:
        words = [*self.access_flags, *self.head_flags, *([f"--id={key}"] if key else [])]
        return self._run(["publish", *words, "--", self.collection, *tickets])

    def _reading(self, folder: str, settled: Types) -> list[str]:
        schema = Path(folder, "schema.json")
        schema.write_text(json.dumps({"fields": {**self.declared, **settled}}))
        return [f"--schema={schema}", *self.input_flags, *self.access_flags]

    def _run(self, words: Sequence[str], blocks: Iterable[bytes] = (), name: str = "") -> Any:
        # Files, since a full pipe would block a builder that is still being fed.
        with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
            try:
                child = subprocess.Popen(
                    [_find(self.program), *words], stdin=subprocess.PIPE, stdout=out, stderr=errors
                )
            except OSError as error:
                raise BuildError(f"{self.program} must be on every node: {error}") from None
            with contextlib.suppress(BrokenPipeError), child:
                assert child.stdin is not None
                try:
                    child.stdin.writelines(blocks)
                except BrokenPipeError:
                    pass  # It says why.
                except BaseException:
                    child.kill()  # Before it takes the end of the pipe for that of the input.
                    raise
            if child.wait() < 0:
                raise BuilderKilled(f"{self.program} was ended by signal {-child.returncode}")
            out.seek(0)
            errors.seek(0)
            if child.returncode == 0:
                return json.load(out)
            message = errors.read().decode(errors="replace").strip().removeprefix("packseek: ")
            raise BuildError(message.replace("standard input", name))
