"""Runs one function over many items: on all cores or on a Dask cluster, with progress."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from ..core.diagnostics import Diagnostic, collect_diagnostics, report
from ..core.errors import ProsodyError, UsageError, import_extra, listed, unexpected
from ..core.jobs import FORKS, cores, forked_pool, on_cores, progress_bar
from ..pipeline.options import require, whole_number


class Outcome(NamedTuple):
    """What became of one item: its value or its error, and its diagnostics."""

    value: Any
    error: ProsodyError | None
    diagnostics: list[Diagnostic]


@dataclass(frozen=True, eq=False)  # Dask hashes its tasks
class _GuardedCall:
    """Turns a function's value or error into an Outcome, so that a bad item does not stop the rest.

    Each call may use so many `cores`.
    """

    function: Callable[[Any], Any]
    cores: int | None

    def __call__(self, item: Any) -> Outcome:
        with collect_diagnostics() as diagnostics, on_cores(self.cores):
            try:
                return Outcome(self.function(item), None, diagnostics)
            except ProsodyError as error:
                return Outcome(None, error, diagnostics)
            except Exception as fault:
                return Outcome(None, unexpected(fault), diagnostics)


@dataclass(frozen=True)
class Workers:
    """`jobs` processes (default: one a core), or the Dask `cluster` at an address or "local"."""

    jobs: int | None = None
    cluster: str | None = None

    def __post_init__(self) -> None:
        require(self.cluster, str, "cluster", 'an address or "local"')
        if self.jobs is not None and whole_number(self.jobs, "jobs") < 1:
            raise UsageError(f"--jobs is {self.jobs}; give 1 or more")

    def on_one_job(self) -> AbstractContextManager[None]:
        """A block in which one long job uses as many cores as there may be jobs."""
        return on_cores(self.jobs)

    def map(
        self, function: Callable[[Any], Any], items: Sequence[Any], title: str
    ) -> Iterator[Outcome]:
        """The outcome of each item, in order."""
        jobs = min(self.jobs or cores(), len(items))
        guarded = _GuardedCall(function, 1 if jobs > 1 or self.cluster else self.jobs)
        outcomes: Iterator[Outcome]
        if self.cluster:
            outcomes = _on_cluster(guarded, items, self.cluster, jobs)
        elif jobs <= 1:
            outcomes = map(guarded, items)
        elif FORKS:
            outcomes = _on_forked_pool(guarded, items, jobs)
        else:
            outcomes = _on_joblib(guarded, items, jobs)
        with progress_bar(title, len(items), at_once=True) as show:
            for done, outcome in enumerate(outcomes, 1):
                show(done / len(items))
                yield outcome

    def values(
        self, function: Callable[[Any], Any], items: Sequence[Any], title: str
    ) -> Iterator[Any]:
        """The value of each item as it comes, for work of which no part may fail."""
        for value, error, diagnostics in self.map(function, items, title):
            if error:
                raise error
            report(diagnostics)
            yield value

    def successes(
        self,
        function: Callable[[Any], Any],
        items: Mapping[str, Any],
        title: str,
        on_error: Callable[[str, ProsodyError], None],
    ) -> Iterator[tuple[str, Any]]:
        """The name and value of each named item that succeeds; the others go to `on_error`.

        Each diagnostic is reported once, at the end, with the number of items that it concerns.
        """
        names_by_diagnostic: dict[Diagnostic, list[str]] = {}
        any_succeeded = False
        outcomes = self.map(function, list(items.values()), title)
        for (value, error, diagnostics), name in zip(outcomes, items):
            if isinstance(error, UsageError) and not any_succeeded:
                raise error  # no other item could do better
            if error:
                error.file = error.file or name
                on_error(name, error)
                continue
            any_succeeded = True
            for diagnostic in diagnostics:
                names_by_diagnostic.setdefault(diagnostic._replace(spans=()), []).append(name)
            yield name, value
        report(each.about(listed(names, 1)) for each, names in names_by_diagnostic.items())


# In a forked worker, the function that it runs. Inherited, it need not be pickled for each batch.
_inherited: Callable[[Any], Outcome]


def _inherit(function: Callable[[Any], Outcome]) -> None:
    global _inherited
    _inherited = function


def _call_inherited(items: Sequence[Any]) -> list[Outcome]:
    return [_inherited(item) for item in items]


def _on_forked_pool(function: _GuardedCall, items: Sequence[Any], jobs: int) -> Iterator[Outcome]:
    """Forked workers start at once and share what is loaded.

    Those of joblib take longer to start than a thousand label files take to convert.
    """
    if len(items) > 50 * jobs:  # the first imports what the work needs, once for all workers
        yield function(items[0])
        items = items[1:]
    with forked_pool(jobs, partial(_inherit, function)) as pool:
        for outcomes in pool.map(_call_inherited, _batches(items, jobs)):
            yield from outcomes


def _batches(items: Sequence[Any], jobs: int) -> Iterator[Sequence[Any]]:
    """Large batches save messages, and the last are small so that no worker is left waiting."""
    largest = min(len(items) // (16 * jobs) + 1, 16)
    start = 0
    while start < len(items):
        size = min((len(items) - start) // (2 * jobs) + 1, largest)
        yield items[start : start + size]
        start += size


def _on_joblib(function: _GuardedCall, items: Sequence[Any], jobs: int) -> Iterator[Outcome]:
    from joblib import Parallel, delayed

    calls = (delayed(_call_in_folder)(os.getcwd(), function, item) for item in items)
    yield from Parallel(jobs, return_as="generator")(calls)


def _call_in_folder(folder: str, function: _GuardedCall, item: Any) -> Outcome:
    """These workers outlive a run, so relative paths need our folder and not their own."""
    with suppress(OSError):
        os.chdir(folder)
    return function(item)


def _on_cluster(
    function: _GuardedCall, items: Sequence[Any], address: str, jobs: int
) -> Iterator[Outcome]:
    from joblib import parallel_config

    distributed = import_extra("distributed", "dask", "--cluster")
    local = {"n_workers": max(jobs, 1), "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    try:
        client = (
            distributed.Client(**local)
            if address == "local"
            else distributed.Client(address, timeout=10)
        )
    except (OSError, ValueError):
        raise ProsodyError(f"no Dask scheduler answers at {address}; check --cluster") from None
    with client, parallel_config(backend="dask"):
        yield from _on_joblib(function, items, -1)
