"""When a loop stops, which of several starts is kept, and the record of both."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gifi.support.arrays import Floats, freeze


class Stopping(NamedTuple):
    """A loop ends when its criterion gains less than ``tol``."""

    tol: float = 1e-8
    max_iter: int = 1000
    accelerate: bool = True
    #: Whether so many fits are made that it pays to compile their loop.
    is_repeated: bool = False

    def rule(self, is_warm: bool) -> tuple[float, int, bool, bool]:
        """The last arguments of `gifi.kernels.ascent.ascend`."""
        return self.tol, self.max_iter, self.accelerate, is_warm


def same_optimum(tol: float) -> float:
    """How close two objectives are when two starts have found the same solution."""
    return max(1e-6, 100 * tol)


def first_best(objectives: Floats, tol: float) -> int:
    """The first start that reached the best optimum."""
    return int(np.argmax(objectives >= objectives.max() - same_optimum(tol)))


@dataclass(frozen=True, eq=False, kw_only=True)
class Convergence:
    """How a solution was reached.

    Attributes
    ----------
    history : ndarray
        An entry or a row for the start, and one for each iteration. Each family says what they hold.
    converged : bool
        Whether the loop stopped at an optimum, and not by ``max_iter``.
    stopping : Stopping
    starts : ndarray
        The objective that each start reached.
    """

    history: Floats
    converged: bool
    stopping: Stopping
    starts: Floats = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        freeze(self)

    @property
    def n_iter(self) -> int:
        return len(self.history) - 1

    @property
    def n_best(self) -> int:
        """How many starts reached the best solution."""
        best = self.starts.max(initial=-np.inf)
        return int((self.starts >= best - same_optimum(self.stopping.tol)).sum())
