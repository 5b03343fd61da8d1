"""Timing, memory and the record of one measured target."""

import multiprocessing
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import polars as pl

ROOT = Path(__file__).parents[1]
PEER_PYTHON = ROOT / ".venv-bench" / "bin" / "python"


class Unavailable(Exception):
    """A peer or a data file is not here, so the target cannot be measured."""


@dataclass(frozen=True)
class Measurement:
    """One target. Check that the answers agree before making one that compares times."""

    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    @property
    def met(self):
        return (self.at_least is None or self.value >= self.at_least) and (
            self.at_most is None or self.value <= self.at_most
        )


def best_time(action, repeats=5):
    """The shortest of several runs in seconds, which other load disturbs least; and the answer."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        answer = action()
        best = min(best, time.perf_counter() - start)
    return best, answer


def peak_megabytes(function, *args):
    """The peak resident memory of a fresh process that runs a module-level function."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_run_and_measure, function, args).result()


def _run_and_measure(function, args):
    function(*args)
    if sys.platform == "linux":
        # getrusage would report the parent's peak, which survives exec.
        status = Path("/proc/self/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def data_path(name):
    path = Path(os.environ.get("TAILQUOTE_SHARED", ROOT.parent / "shared")) / "data" / name
    if not path.exists():
        raise Unavailable(f"{name} is not here: set TAILQUOTE_SHARED")
    return path


def table(name):
    frame = pl.read_csv(data_path(name), try_parse_dates=True, infer_schema_length=None)
    return {column.name: column.to_numpy() for column in frame}
