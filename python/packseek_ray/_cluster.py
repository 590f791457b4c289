"""Connects to Ray, and runs tasks on it."""

import atexit
import os
import site
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import ray

from packseek_ray._builder import BuilderKilled, BuildError

T = TypeVar("T")
Progress = Callable[[str, int, int], None]

MOST_RETRIES = 5


def keep_ray_on_this_machine() -> dict[str, str]:
    """The variables with which a new Ray stays on loopback, and tells nobody of it.

    Even without usage statistics it would ask three clouds' metadata services where it is, unless
    its home has the file that its own launcher leaves.
    """
    home = tempfile.TemporaryDirectory(prefix="packseek-ray-")
    atexit.register(home.cleanup)
    Path(home.name, "ray_bootstrap_config.yaml").write_text("{}")
    return {
        "HOME": home.name,
        "PYTHONUSERBASE": site.getuserbase(),
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_USAGE_STATS_REPORT_URL": "",  # Or it may still report that they are off.
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        # The tasks still need the user's own.
        "AWS_CONFIG_FILE": os.environ.get("AWS_CONFIG_FILE", os.path.expanduser("~/.aws/config")),
        "AWS_SHARED_CREDENTIALS_FILE": os.environ.get(
            "AWS_SHARED_CREDENTIALS_FILE", os.path.expanduser("~/.aws/credentials")
        ),
    }


def connect() -> None:
    """Uses the Ray that is connected, or that at RAY_ADDRESS, or else one of its own."""
    if ray.is_initialized():
        return
    if os.environ.get("RAY_ADDRESS", "local") != "local":
        ray.init(log_to_driver=False, logging_level="warning")
        return
    before = dict(os.environ)
    os.environ.update(keep_ray_on_this_machine())
    # Ray has read its variable for this already.
    ray._private.ray_constants.ENABLE_RAY_CLUSTER = False
    try:
        ray.init(
            address="local", include_dashboard=False, log_to_driver=False, logging_level="warning"
        )
    finally:
        os.environ.clear()
        os.environ.update(before)


def _call(function: Callable[..., T], arguments: Sequence[Any]) -> T:
    return function(*arguments)


def run_all(
    stage: str,
    function: Callable[..., T],
    calls: Iterable[Sequence[Any]],
    progress: Progress | None,
) -> list[T]:
    """Calls `function` with each of `calls` in a task, which runs again if its worker dies."""
    task = ray.remote(
        max_retries=MOST_RETRIES, retry_exceptions=[BuilderKilled], scheduling_strategy="SPREAD"
    )(_call)
    results = [task.remote(function, arguments) for arguments in calls]
    pending = results
    try:
        while pending:
            ready, pending = ray.wait(pending)
            ray.get(ready)
            if progress:
                progress(stage, len(results) - len(pending), len(results))
        return list(ray.get(results))
    except ray.exceptions.RayTaskError as error:
        if isinstance(error.cause, BuildError | OSError | ValueError):
            raise BuildError(str(error.cause)) from None
        raise
    finally:
        for result in pending:
            ray.cancel(result)
