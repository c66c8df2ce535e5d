"""Shares the pieces of one long job among the cores."""

import ctypes
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from .errors import ProsodyError

Item = TypeVar("Item")
Value = TypeVar("Value")

FORKS = sys.platform == "linux"
_SIGNAL_ON_PARENT_DEATH = 1
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _KEPT_BYTES = -1, -3, 1 << 26  # for glibc's mallopt
_AHEAD = 4  # pieces that wait for each process; more would only take memory
_allowed: ContextVar[int | None] = ContextVar("allowed_cores", default=None)


def cores() -> int:
    """How many cores the present job may use."""
    present = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return _allowed.get() or present or 1


@contextmanager
def on_cores(count: int | None) -> Iterator[None]:
    """Let the block use so many cores; with None, as many as before."""
    token = _allowed.set(count or _allowed.get())
    try:
        yield
    finally:
        _allowed.reset(token)


def in_threads(function: Callable[[Item], Value], items: Iterable[Item]) -> Iterator[Value]:
    """The value of each item in order, for work that numpy does without Python's lock."""
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(cores())
    try:
        yield from pool.map(function, items)
    finally:
        pool.shutdown(cancel_futures=True)


def in_processes(function: Callable[[Item], Value], items: Iterable[Item]) -> Iterator[Value]:
    """The value of each item in order. Only a few items are taken ahead of the values."""
    import multiprocessing

    if cores() == 1 or multiprocessing.current_process().daemon:  # a daemon may have no children
        yield from map(function, items)
    elif FORKS:
        with forked_pool(cores()) as pool:
            waiting: deque[Any] = deque()
            for item in items:
                waiting.append(pool.submit(function, item))
                if len(waiting) > _AHEAD * cores():
                    yield waiting.popleft().result()
            yield from (future.result() for future in waiting)
    else:
        from joblib import Parallel, delayed

        yield from Parallel(cores(), return_as="generator")(map(delayed(function), items))


@contextmanager
def forked_pool(count: int, prepare: Callable[[], None] | None = None) -> Iterator[Any]:
    """Processes that start at once and share what is loaded. Each first calls `prepare`."""
    import multiprocessing
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    pool = ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _start, (prepare,))
    try:
        yield pool
    except BrokenProcessPool:
        raise ProsodyError(
            "a worker was killed, perhaps for lack of memory; use --jobs 1, and in a folder "
            "--resume"
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start(prepare: Callable[[], None] | None) -> None:
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops us
    ctypes.CDLL(None).prctl(_SIGNAL_ON_PARENT_DEATH, signal.SIGTERM)  # or, if it is killed, Linux
    keep_freed_memory()
    if prepare:
        prepare()


def keep_freed_memory() -> None:
    """For a process of our own. Otherwise glibc fetches each large array from the system anew."""
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "mallopt"):
        libc.mallopt(_MMAP_THRESHOLD, _KEPT_BYTES // 2)
        libc.mallopt(_TRIM_THRESHOLD, _KEPT_BYTES)
