"""Run compiled kernels on several threads, when the work is large enough to repay them."""

import math
import os
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar

from gifi.errors import ParameterError
from gifi.support.checks import check_int

T = TypeVar("T")

# Starting threads costs about as much as this many steps of a kernel.
_WORTH_A_THREAD = 2_000_000
_chosen: int | None = None


@cache
def _cores() -> int:
    from joblib import cpu_count

    return int(cpu_count())


def set_threads(count: int | None) -> None:
    """Set the number of threads for large fits and for resampling. It changes no result.

    Parameters
    ----------
    count : int or None
        None restores the default: the environment variable ``GIFI_THREADS``, or else every core.

    Examples
    --------
    >>> import gifi
    >>> gifi.set_threads(1)
    >>> gifi.set_threads(None)
    """
    global _chosen
    _chosen = None if count is None else check_int("count", count)


def thread_count() -> int:
    """The number from `set_threads`, or else from ``GIFI_THREADS``, or else of the cores."""
    if _chosen is not None:
        return _chosen
    setting = os.environ.get("GIFI_THREADS")
    if not setting:
        return _cores()
    if not setting.isdecimal() or int(setting) < 1:
        raise ParameterError(f"GIFI_THREADS must be a whole number of at least 1; got {setting!r}.")
    return int(setting)


def is_worth_threads(work: float) -> bool:
    """Whether so many steps of a kernel repay starting threads."""
    return work >= _WORTH_A_THREAD


def in_slices(task: Callable[[int, int], object], size: int, work: float) -> None:
    """Call ``task(start, stop)`` on slices that cover ``range(size)``. They must write to separate places.

    ``work`` is about how many steps the kernel takes over all slices.
    """
    count = min(thread_count(), size) if is_worth_threads(work) else 1
    if count <= 1:
        task(0, size)
        return
    edges = [size * part // count for part in range(count + 1)]
    # A pool per call is safe under fork, and when several fits run at once.
    with ThreadPoolExecutor(count - 1) as pool:
        others = [pool.submit(task, start, stop) for start, stop in pairwise(edges[1:])]
        task(0, edges[1])
        for other in others:
            other.result()


def mapped(function: Callable[[int], T], size: int, work: float) -> list[T]:
    """``function`` of each number in ``range(size)``. It must spend its time in kernels, or on long arrays."""
    if not is_worth_threads(work):
        return [function(i) for i in range(size)]
    return on_each(function, range(size))


def on_each(function: Callable[[Any], T], items: Sequence[Any], most_threads: float = math.inf) -> list[T]:
    """``function`` of each item, on threads. Of several errors, that of the first item is raised."""
    count = int(min(thread_count(), len(items), most_threads))
    with quiet_blas():
        if count <= 1:
            return [function(item) for item in items]
        pool = ThreadPoolExecutor(count)
        try:
            return list(pool.map(function, items))
        finally:
            pool.shutdown(cancel_futures=True)


class _BlasLimit:
    """Keeps BLAS to one thread. Its own would compete with ours, and spin on after each call.

    The limit holds for the whole process, so the last caller to leave lifts it.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._n_callers = 0
        self._limits: Any = None

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._n_callers:
                self._limits = _libraries().limit(limits=1, user_api="blas")
            self._n_callers += 1
        try:
            yield
        finally:
            with self._lock:
                self._n_callers -= 1
                if not self._n_callers:
                    self._limits.restore_original_limits()


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


_limit = _BlasLimit()


def quiet_blas(is_needed: bool = True) -> AbstractContextManager[None]:
    """A block in which BLAS keeps to one thread."""
    return _limit() if is_needed else nullcontext()


def read_ahead(items: Iterator[T]) -> Generator[T, None, None]:
    """The same items, none of which is None. The next is fetched while the caller works on the last."""
    if thread_count() == 1:
        yield from items
        return
    with ThreadPoolExecutor(1) as pool:
        item = pool.submit(next, items, None).result()
        while item is not None:
            following = pool.submit(next, items, None)
            yield item
            item = following.result()
