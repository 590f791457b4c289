"""Builds on a real Ray, on loopback, and compares with one native build."""

import csv
import datetime
import decimal
import io
import json
import os
import random
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pyarrow
import pyarrow.parquet
import pytest
from packseek_ray._cluster import keep_ray_on_this_machine
from packseek_ray._cutting import cut
from packseek_ray._shards import WholeFile

ROOT = Path(__file__).parents[2]
PROGRAM = str(ROOT / "build/native/packseek")
TOOLS = Path(sys.executable).parent


def run(*words, **options):
    done = subprocess.run(
        list(map(str, words)), capture_output=True, text=True, timeout=600, check=False, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def search(target, *words):
    result = json.loads(run(PROGRAM, "search", target, *words, "--json"))
    hits = [(hit["doc"], hit.get("score")) for hit in result["hits"]]
    return {**result, "hits": hits, "stats": None}


def fields_of(target):
    return {field["name"]: field for field in json.loads(run(PROGRAM, "inspect", target))["fields"]}


def command(collection, *words):
    return [TOOLS / "packseek-ray", collection, *map(str, words), "--program", PROGRAM]


def eventually(look):
    for _ in range(6000):
        if result := look():
            return result
        time.sleep(0.01)
    pytest.fail("it never came true")


def kill_with_children(pid):
    parent = psutil.Process(pid)
    for process in [parent, *parent.children(recursive=True)]:
        try:
            process.kill()
        except psutil.NoSuchProcess:
            pass


@pytest.fixture
def cluster():
    env = {**os.environ, **keep_ray_on_this_machine()}
    run(TOOLS / "ray", "get-auth-token", "--generate", env=env)
    words = [sys.executable, Path(__file__).with_name("two_nodes.py")]
    with subprocess.Popen(words, env=env, stdout=subprocess.PIPE) as host:
        try:
            facts = json.loads(host.stdout.readline())
            yield facts["raylets"], {**env, "RAY_ADDRESS": facts["address"]}
        finally:
            kill_with_children(host.pid)


def test_flights_on_two_nodes_with_a_worker_and_a_node_killed(cluster, tmp_path):
    nodes, env = cluster
    script = (
        "(await import('./tests/bench/data/datasets.mjs')).dataset('flights').then(console.log)"
    )
    flights = run("node", "--input-type=module", "-e", script, cwd=ROOT).strip()
    collection = tmp_path / "flights"
    words = command(collection, flights, "--shard-mb", 15, "--time-field", "time", "--id", "all")
    driver = subprocess.Popen(words, env=env, stdout=subprocess.PIPE, text=True)

    def builder_under(node):
        for child in psutil.Process(node).children(recursive=True):
            try:
                if child.cmdline()[1:2] == ["stage"] and (worker := child.parent()):
                    return worker
            except psutil.NoSuchProcess:
                pass

    eventually(lambda: list(collection.glob("splits/*")))
    eventually(lambda: builder_under(nodes[0])).send_signal(signal.SIGKILL)
    eventually(lambda: builder_under(nodes[1]))
    kill_with_children(nodes[1])
    assert search(collection)["count"] == 0
    commit = json.loads(driver.communicate(timeout=600)[0])
    assert commit["shards"] > 10
    assert (commit["version"], commit["added"]) == (1, 3_000_000)

    single = tmp_path / "single.split"
    run(PROGRAM, "build", flights, "-o", single)
    assert fields_of(collection) == fields_of(single)
    for request in (
        ["--offset=2999990"],
        ['--where=origin == "SFO" and delay > 60', "--offset=500"],
        ["--where=distance > 2000", "--sort=delay:desc", "--facet=origin", "--metrics=delay"],
        ["--histogram=time:86400", "--limit=0"],
        ["origin:SEA OR destination:BOI"],
    ):
        assert search(collection, *request) == search(single, *request)

    assert json.loads(run(*words, env=env))["status"] == "duplicate"
    run(PROGRAM, "gc", collection, "--grace=0")
    assert len(list(collection.glob("splits/*"))) == commit["shards"]
    assert search(collection)["count"] == 3_000_000


def awkward_csv(rows, delimiter):
    rng = random.Random(rows)
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter)
    writer.writerow(["id", "note", "late"])
    for number in range(rows):
        note = "".join(
            rng.choices(["a", "é", '"', "\n", "\r\n", delimiter, "7"], k=rng.randrange(6))
        )
        writer.writerow([number, f"<{note}>", "007" if number == rows - 1 else number])
    return text.getvalue()


@pytest.mark.parametrize("delimiter", ",;\t")
def test_csv_is_cut_only_between_records(tmp_path, delimiter):
    def parse(text):
        return list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))

    whole = awkward_csv(500, delimiter)
    # Here the quotes stop pairing up.
    for text in (
        whole,
        f'{whole}1{delimiter}5" pipe{delimiter}1\n2{delimiter}"a\nb"{delimiter}2\n' + whole[14:],
    ):
        (tmp_path / "a.csv").write_bytes(text.encode())
        for size in (1, 7, 100, 3000):
            parts = [
                parse(b"".join(shard.read()).decode()) for shard in cut(f"{tmp_path}/a.csv", size)
            ]
            assert len(parts) > 2
            assert [parts[0][0], *(row for part in parts for row in part[1:])] == parse(text)


def test_what_cannot_be_cut_for_certain_stays_whole(tmp_path):
    rows = "a,b\n" + "1,2\n" * 100
    for name, content in {
        "title.csv": f"Report\n{rows}".encode(),
        "padded-title.csv": f"Report,\n{rows}".encode(),
        "wide.csv": rows.encode("utf-16"),
        "array.ndjson": b"[\n" + b'{"a":1},\n' * 100 + b"{}]",
    }.items():
        (tmp_path / name).write_bytes(content)
        assert cut(str(tmp_path / name), 20) == [WholeFile(str(tmp_path / name))]


def test_locally_shards_agree_on_types_and_a_bad_line_commits_nothing(tmp_path):
    inputs = tmp_path / "in"
    inputs.mkdir()
    (inputs / "a.csv").write_bytes(awkward_csv(300, ",").encode())
    lines = [json.dumps({"id": n, "price": n if n < 390 else n + 0.5}) + "\n" for n in range(400)]
    (inputs / "b.ndjson").write_text("".join(lines) + "\n" * 5000)
    run(*command("c", "in", "--shard-mb", 0.003), cwd=tmp_path)
    run(PROGRAM, "build", inputs, "-o", tmp_path / "single.split")
    assert fields_of(tmp_path / "c") == fields_of(tmp_path / "single.split")
    for request in (["--limit=1000"], ['--where=late == "12" or price == 12']):
        assert search(tmp_path / "c", *request) == search(tmp_path / "single.split", *request)

    (inputs / "b.ndjson").write_text("".join(lines) + '{"id":\n')
    failed = subprocess.run(
        command("c", "in/b.ndjson", "--shard-mb", 0.003),
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert failed.returncode == 1
    assert "b.ndjson from byte " in failed.stderr.splitlines()[-1]
    assert search(tmp_path / "c")["count"] == 700


def test_parquet_and_a_dataset(tmp_path):
    table = pyarrow.table(
        {
            "id": [2**60 + n for n in range(4)],
            "at": [datetime.datetime(2024, 5, 1 + n, tzinfo=datetime.UTC) for n in range(4)],
            "price": [decimal.Decimal("1.10"), None, decimal.Decimal(2), decimal.Decimal(3)],
            "ratio": [0.5, float("nan"), 1.0, 2.0],
            "tags": [["a"], [], ["é", "b"], None],
        }
    )
    pyarrow.parquet.write_table(table, tmp_path / "a.parquet", row_group_size=1)
    script = f"""
import packseek_ray, ray.data
print(packseek_ray.add("p", "a.parquet", shard_bytes=1, program={PROGRAM!r}).shards)
squares = ray.data.range(1000, override_num_blocks=4).map(lambda row: {{"square": row["id"] ** 2}})
print(packseek_ray.add("d", squares, labels={{"a": "b"}}, program={PROGRAM!r}).added)
"""
    assert run(sys.executable, "-c", script, cwd=tmp_path).split() == ["4", "1000"]
    assert fields_of(tmp_path / "p")["at"]["type"] == "date"
    assert [doc for doc, _ in search(tmp_path / "p", "--limit=2")["hits"]] == [
        {"id": 2**60, "at": "2024-05-01T00:00:00+00:00", "price": 1.1, "ratio": 0.5, "tags": ["a"]},
        {
            "id": 2**60 + 1,
            "at": "2024-05-02T00:00:00+00:00",
            "price": None,
            "ratio": None,
            "tags": [],
        },
    ]
    summed = search(tmp_path / "d", '--select=a="b"', "--metrics=square")
    assert summed["metrics"]["square"]["sum"] == sum(n * n for n in range(1000))


def test_from_a_bucket_to_a_bucket(tmp_path):
    (tmp_path / "bucket/in").mkdir(parents=True)
    (tmp_path / "bucket/in/a.csv").write_bytes(awkward_csv(300, ";").encode())
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    env = {
        "PATH": os.environ["PATH"],
        "HOME": str(tmp_path),
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "AWS_ACCESS_KEY_ID": "packseektestkey",
        "AWS_SECRET_ACCESS_KEY": "packseektestsecret",
        "AWS_EC2_METADATA_DISABLED": "true",
    }
    gateway = [ROOT / "build/interop/go/versitygw", "--quiet", "--port", f"127.0.0.1:{port}"]
    keys = ["--access", env["AWS_ACCESS_KEY_ID"], "--secret", env["AWS_SECRET_ACCESS_KEY"]]
    with subprocess.Popen([*gateway, *keys, "posix", tmp_path], env=env) as server:
        try:
            eventually(lambda: psutil.Process(server.pid).net_connections())
            commit = run(*command("s3://bucket/c", "s3://bucket/in", "--shard-mb", 0.002), env=env)
        finally:
            server.kill()
    assert json.loads(commit)["shards"] > 1
    run(PROGRAM, "build", tmp_path / "bucket/in", "-o", tmp_path / "single.split")
    assert search(tmp_path / "bucket/c", "--limit=300") == search(
        tmp_path / "single.split", "--limit=300"
    )
