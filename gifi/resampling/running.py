"""Run replicates on several cores."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs

from gifi.errors import ParameterError
from gifi.support.progress import tracked
from gifi.threads import on_each, quiet_blas, read_ahead

T = TypeVar("T")
Preparation = Callable[[list[Any]], list[Any]]

# A batch has about this many rows in all, and at most this many replicates.
_BATCH_ROWS = 200_000
_BATCH_REPLICATES = 25
# Each worker gets so many batches at a time.
_ROUND = 4
# The Python between the kernels runs on one thread at a time, so more threads would only wait.
_MOST_THREADS = 4


def replicated(
    function: Callable[[Any], T],
    items: Iterable[Any],
    *,
    total: int,
    n_rows: int,
    n_jobs: int | None,
    title: str,
    prepare: Preparation | None = None,
    on_threads: bool = False,
) -> Iterable[T]:
    """``function`` of each item, in order. The items are made here, so the number of jobs changes nothing.

    ``prepare`` turns a batch of items into what the function takes. With one job it runs ahead, on another thread.
    Or the function itself runs ``on_threads``. Either must be safe there, and spend its time in kernels.
    """
    is_count = isinstance(n_jobs, int | np.integer) and not isinstance(n_jobs, bool) and n_jobs != 0
    if n_jobs is not None and not is_count:
        raise ParameterError(f"n_jobs must be a number of processes, -1 for all cores, or None; got {n_jobs!r}.")
    batches = _in_lists(items, size=int(np.clip(_BATCH_ROWS // n_rows, 1, _BATCH_REPLICATES)))
    if effective_n_jobs(n_jobs) > 1:
        results = _in_processes(function, batches, prepare, n_jobs)
    else:
        prepared = batches if prepare is None else read_ahead(map(prepare, batches))
        results = _on_threads(function, prepared) if on_threads else _in_turn(function, prepared)
    return tracked(results, title, total)


def _in_processes(
    function: Callable[[Any], T], batches: Iterator[list[Any]], prepare: Preparation | None, n_jobs: int | None
) -> Iterator[T]:
    # joblib's Dask back end cannot stream its results, so the batches go out in rounds.
    with Parallel(n_jobs) as parallel:
        for round_of_batches in _in_lists(batches, size=_ROUND * effective_n_jobs(n_jobs)):
            for results in parallel(delayed(_each)(function, batch, prepare) for batch in round_of_batches):
                yield from results


def _on_threads(function: Callable[[Any], T], batches: Iterator[list[Any]]) -> Iterator[T]:
    for round_of_batches in _in_lists(batches, size=_ROUND * _MOST_THREADS):
        yield from on_each(function, [item for batch in round_of_batches for item in batch], _MOST_THREADS)


def _in_turn(function: Callable[[Any], T], batches: Iterator[list[Any]]) -> Iterator[T]:
    for batch in batches:
        yield from _each(function, batch)


def _in_lists(items: Iterable[T], size: int) -> Iterator[list[T]]:
    source = iter(items)
    while batch := list(islice(source, size)):
        yield batch


def _each(function: Callable[[Any], T], batch: list[Any], prepare: Preparation | None = None) -> list[T]:
    with quiet_blas():
        return [function(item) for item in (batch if prepare is None else prepare(batch))]
