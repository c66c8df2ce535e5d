"""Shows how far a long job has come."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Show = Callable[[float], None]

_PATIENCE = 1.0  # seconds that a job may take before its bar appears
_within_a_job: ContextVar[bool] = ContextVar("within_a_job", default=False)


def with_progress(items: Iterable[Item], title: str, count: int) -> Iterator[Item]:
    """The items, of which there are `count`, under a bar that shows how many have been taken."""
    with progress_bar(title) as show:
        for done, item in enumerate(items, 1):
            yield item
            show(done / count)


@contextmanager
def progress_bar(title: str, total: int = 100, *, at_once: bool = False) -> Iterator[Show]:
    """A function that shows the share done, if a terminal is watching and no other bar is up."""
    if _within_a_job.get() or not sys.stderr.isatty():
        yield lambda share: None
        return
    import shutil

    from tqdm import tqdm

    tqdm.monitor_interval = 0  # no thread, since workers are forked
    columns, lines = shutil.get_terminal_size()  # unlike tqdm, it copes with a size of 0
    delay = 0 if at_once else _PATIENCE
    _within_a_job.set(True)
    try:
        with tqdm(
            total=total, desc=title, leave=False, delay=delay, ncols=columns - 1, nrows=lines
        ) as bar:
            yield lambda share: bar.update(round(share * total) - bar.n)
    finally:
        _within_a_job.set(False)


@contextmanager
def stopwatch(title: str) -> Iterator[None]:
    """Count the seconds of a job whose end cannot be told. The block must not fork."""
    if _within_a_job.get() or not sys.stderr.isatty():
        yield
        return
    import threading

    done = threading.Event()

    def count() -> None:
        seconds, line = 0.0, ""
        while not done.wait(_PATIENCE):
            seconds += _PATIENCE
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
