"""Builds one batch of a packseek collection on a Ray cluster."""

from packseek_ray._batch import Commit, add
from packseek_ray._builder import BuildError

__all__ = ["BuildError", "Commit", "add"]
