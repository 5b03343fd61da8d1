"""Runs a function in a process of its own, so that a crash, a hang or a leak fails only it."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import dataclass
from functools import cache
from multiprocessing.context import BaseContext
from typing import Any, TypeVar

import psutil
from pebble import CONSTS, ProcessExpired, concurrent

from tailquote import TailquoteError
from tailquote.method import Progress

T = TypeVar("T")

_OUT_OF_MEMORY = 77
_TICK_SECONDS = 0.25
_PRELOADED = [
    "tailquote_app.cli",
    "tailquote_app.jobs.preload",
]

# A child does not hear SIGTERM (see `warm_up`), so Pebble need not wait long before SIGKILL.
CONSTS.term_timeout = 0.05


class ChildError(TailquoteError):
    """The child crashed or passed a limit."""


class AbandonedError(Exception):
    """The caller no longer wanted the answer, and the child was killed."""


@dataclass(frozen=True)
class ChildLimits:
    seconds: float
    megabytes: int
    seconds_setting: str
    """The variable that an error tells the operator to raise."""
    background: bool = False
    """Gives way to requests for the processor."""


@cache
def _context() -> BaseContext:
    # Children run side by side, so each gets one BLAS thread. They read this when they start.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    if sys.platform == "win32":
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_PRELOADED)
    return context


def warm_up() -> None:
    """Starts the process that children fork from, which loads the numerical modules for them.

    Ctrl-C and systemd signal every process of a service, but only the parent may decide what
    ends. So that process is born with both signals blocked, and its children inherit the block.
    They all end when the parent does.
    """
    _context()
    if sys.platform != "win32":
        from multiprocessing import forkserver, resource_tracker

        # First, because starting it unblocks these signals.
        resource_tracker.ensure_running()
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
        try:
            forkserver.ensure_running()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def run_in_child(
    task: Callable[[Progress], T],
    limits: ChildLimits,
    *,
    carry_on: Callable[[float], bool] = lambda progress: True,
) -> T:
    """The answer of `task`, which must pickle. `carry_on` hears its progress and can stop it."""
    warm_up()
    context = _context()
    progress = context.RawValue("d", 0.0)
    start: Any = concurrent.process(timeout=limits.seconds, context=context)  # type: ignore[call-overload]
    future = None
    try:
        future = start(_child)(task, limits, progress)
        while not wait([future], timeout=_TICK_SECONDS).done:
            if not carry_on(progress.value):
                raise AbandonedError
        answer: T = future.result()
        return answer
    except TimeoutError:
        raise ChildError(
            "time_limit",
            f"The work passed its limit of {limits.seconds:g} seconds. Use fewer rows or a "
            f"smaller request, or have {limits.seconds_setting} raised.",
        ) from None
    except (MemoryError, ProcessExpired, BrokenPipeError) as error:
        if isinstance(error, MemoryError) or getattr(error, "exitcode", 0) == _OUT_OF_MEMORY:
            raise ChildError(
                "memory_limit",
                f"The work passed its limit of {limits.megabytes:,} MB of memory. Use fewer rows "
                "or a smaller request, or have TAILQUOTE_JOB_MEGABYTES raised.",
            ) from None
        raise ChildError(
            "crashed",
            "The process that did the work died, and nothing was stored. Try again; if it dies "
            "again, the machine may be short of memory.",
        ) from None
    finally:
        if future is not None:
            future.cancel()


def _child(task: Callable[[Progress], T], limits: ChildLimits, progress: Any) -> T:
    if limits.background and sys.platform != "win32":
        os.nice(5)
    threading.Thread(target=_watch, args=(limits.megabytes,), daemon=True).start()

    def report(done: float) -> None:
        progress.value = max(progress.value, min(float(done), 1.0))

    return task(report)


def _watch(megabytes: int) -> None:
    """Ends this process when it grows too large, or when its parent dies, even by `kill -9`."""
    parent, own = multiprocessing.parent_process(), psutil.Process()
    assert parent is not None
    while parent.is_alive():
        if own.memory_info().rss > megabytes * 1e6:
            os._exit(_OUT_OF_MEMORY)
        parent.join(timeout=0.02)
    os._exit(1)
