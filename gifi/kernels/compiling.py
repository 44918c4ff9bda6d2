"""How kernels are compiled, and how a caller learns that it is happening."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.cpu import CPUTargetOptions
from numba.extending import overload, register_jitable

F = TypeVar("F", bound=Callable[..., Any])


def _options(allocates: bool) -> dict[str, Any]:
    """Without Numba's runtime no references to arrays are counted, which makes short loops up to twice as fast."""
    options: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
    if hasattr(CPUTargetOptions, "_nrt"):
        options["_nrt"] = allocates
    return options


def kernel(function: F, allocates: bool = False, **options: Any) -> F:
    """Compile on first use, release the GIL, and keep the machine code for later processes."""
    options |= _options(allocates) | {"nogil": True}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder for the cache can be written.
        return cast(F, numba.njit(**options)(function))


def allocating_kernel(function: F) -> F:
    """A kernel that makes arrays or lists. The others are handed their scratch space."""
    return kernel(function, allocates=True)


def inner_kernel(function: F) -> F:
    """A kernel that only other kernels call, and so needs no way in from Python."""
    return cast(F, register_jitable(**_options(allocates=False))(function))


def inlined_kernel(function: F) -> F:
    """A kernel that becomes part of its callers. Each layer of calls optimizes all below it again, for seconds."""
    return kernel(function, inline="always")


def reordering_kernel(function: F) -> F:
    """A kernel whose sums may be added up in any order, and so several terms at a time."""
    return kernel(function, fastmath={"reassoc", "contract"})


def fusing_kernel(function: F) -> F:
    """A kernel that may multiply and add in one instruction, but keeps the order of its sums."""
    return kernel(function, fastmath={"contract"})


def compiled_as(twin: Callable[..., Any]) -> Callable[[F], F]:
    """The function stays Python. A kernel that calls it gets ``twin`` in its place."""

    def register(function: F) -> F:
        overload(function, strict=False, jit_options=cast(Any, _options(allocates=True)))(lambda *types: twin)
        return function

    return register


class _FirstCompile(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce
        self._has_announced = False

    def on_start(self, event: event.Event) -> None:
        if not self._has_announced:
            self._has_announced = True
            self._announce()

    def on_end(self, event: event.Event) -> None:
        """Only the start is announced."""


@contextmanager
def on_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Call ``announce`` once, if a kernel has to be compiled inside the block."""
    with event.install_listener("numba:compile", _FirstCompile(announce)):
        yield
