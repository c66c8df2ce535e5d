"""Long jobs: sharing their pieces among the cores, and showing their progress."""

import ctypes
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from .errors import ProsodyError
from .memory import tune_own_process

Item = TypeVar("Item")
Value = TypeVar("Value")
Show = Callable[[float], None]

FORKS = sys.platform == "linux"
_QUEUED_PER_PROCESS = 4  # more would only take memory
_BAR_DELAY_S = 1.0  # how long a job may take before its bar appears
_PR_SET_PDEATHSIG = 1  # an option of Linux's prctl, under its name in C

_bar_is_shown: ContextVar[bool] = ContextVar("bar_is_shown", default=False)
_allowed_cores: ContextVar[int | None] = ContextVar("allowed_cores", default=None)


def cores() -> int:
    """How many cores the present job may use."""
    present = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return _allowed_cores.get() or present or 1


@contextmanager
def on_cores(count: int | None) -> Iterator[None]:
    """Let the block use so many cores; with None, as many as before."""
    token = _allowed_cores.set(count or _allowed_cores.get())
    try:
        yield
    finally:
        _allowed_cores.reset(token)


def in_threads(function: Callable[[Item], Value], items: Iterable[Item]) -> Iterator[Value]:
    """`map` over threads, in order, for numpy work that releases the GIL."""
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(cores())
    try:
        yield from pool.map(function, items)
    finally:
        pool.shutdown(cancel_futures=True)


def in_processes(function: Callable[[Item], Value], items: Iterable[Item]) -> Iterator[Value]:
    """`map` over processes, in order. Only a few items are taken ahead of their results."""
    import multiprocessing

    if cores() == 1 or multiprocessing.current_process().daemon:  # a daemon may have no children
        yield from map(function, items)
    elif FORKS:
        with forked_pool(cores()) as pool:
            waiting: deque[Any] = deque()
            for item in items:
                waiting.append(pool.submit(function, item))
                if len(waiting) > _QUEUED_PER_PROCESS * cores():
                    yield waiting.popleft().result()
            yield from (future.result() for future in waiting)
    else:
        from joblib import Parallel, delayed

        yield from Parallel(cores(), return_as="generator")(map(delayed(function), items))


@contextmanager
def forked_pool(count: int, prepare: Callable[[], None] | None = None) -> Iterator[Any]:
    """A pool of forked workers, which share what is loaded. Each first calls `prepare`."""
    import multiprocessing
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    pool = ProcessPoolExecutor(
        count, multiprocessing.get_context("fork"), _start_worker, (prepare,)
    )
    try:
        yield pool
    except BrokenProcessPool:
        raise ProsodyError(
            "a worker was killed, perhaps for lack of memory; use --jobs 1, and in a folder "
            "--resume"
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(prepare: Callable[[], None] | None) -> None:
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops us
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)  # or, if it is killed, Linux
    tune_own_process()
    if prepare:
        prepare()


def with_progress(items: Iterable[Item], title: str, count: int) -> Iterator[Item]:
    """The items, of which there are `count`, under a bar that shows how many have been taken."""
    with progress_bar(title) as show:
        for done, item in enumerate(items, 1):
            yield item
            show(done / count)


@contextmanager
def progress_bar(title: str, total: int = 100, *, at_once: bool = False) -> Iterator[Show]:
    """Yield a function that shows the share done, from 0 to 1.

    It shows nothing if standard error is no terminal, or inside another bar.
    """
    if _bar_is_shown.get() or not sys.stderr.isatty():
        yield lambda share: None
        return
    import shutil

    from tqdm import tqdm

    tqdm.monitor_interval = 0  # no thread, since workers are forked
    columns, lines = shutil.get_terminal_size()  # unlike tqdm, it copes with a size of 0
    delay = 0 if at_once else _BAR_DELAY_S
    _bar_is_shown.set(True)
    try:
        with tqdm(
            total=total, desc=title, leave=False, delay=delay, ncols=columns - 1, nrows=lines
        ) as bar:
            yield lambda share: bar.update(round(share * total) - bar.n)
    finally:
        _bar_is_shown.set(False)


@contextmanager
def stopwatch(title: str) -> Iterator[None]:
    """Show the seconds that a job of unknown length has taken. The block must not fork."""
    if _bar_is_shown.get() or not sys.stderr.isatty():
        yield
        return
    import threading

    done = threading.Event()

    def count() -> None:
        seconds, line = 0.0, ""
        while not done.wait(_BAR_DELAY_S):
            seconds += _BAR_DELAY_S
            line = f"{title}: {seconds:.0f} s"
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
        if line:
            print("\r" + " " * len(line) + "\r", end="", file=sys.stderr, flush=True)

    counter = threading.Thread(target=count, daemon=True)
    counter.start()
    try:
        yield
    finally:
        done.set()
        counter.join()
