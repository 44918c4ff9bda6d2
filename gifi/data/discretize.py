"""Turn a variable with many values into one with few. The rule is kept, so new data get the same codes."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import scipy

from gifi.errors import ParameterError
from gifi.levels import Ordinal
from gifi.support.arrays import Floats, Ints
from gifi.support.checks import check_float, check_int, one_of

# A value this near a boundary, in widths or standard deviations, is on it: 0.3 with a width of 0.1.
_ALLOWANCE = 1e-9
_RATING_VALUES = 11


@dataclass(frozen=True, eq=False)
class Cuts:
    """A fitted discretization."""

    #: "groups": ``points`` are the cuts. "ranks": the values. "steps": ``floor((x - points[0]) / points[1]) + 1``.
    rule: str
    points: Floats
    #: For groups, the mean value in each.
    means: Floats | None = None
    #: The values that it was fitted on, if they were as few as a rating scale has.
    answers: Floats | None = None

    def typical(self, codes: Floats) -> Floats:
        """A value that stands for each code, which may be fractional."""
        if self.rule == "steps":
            return self.points[0] + (codes - 0.5) * self.points[1]
        centres = self.points if self.means is None else self.means
        return np.interp(codes, np.arange(1.0, centres.size + 1), centres)

    def extent(self, codes: Floats) -> Floats:
        """About the least and the greatest value behind these increasing codes."""
        ends = self.typical(codes[[0, -1]])
        if self.rule == "ranks":
            return ends
        if self.rule == "steps":
            return ends + self.points[1] * np.array([-0.5, 0.5])
        # The outer groups are open, so their far ends are taken to lie as far from their means again.
        return 2 * ends - self.points[[0, -1]]

    def __call__(self, values: Floats) -> Floats:
        if self.rule == "groups":
            return np.searchsorted(self.points, values, side="left") + 1.0
        if self.rule == "ranks":
            return np.interp(values, self.points, np.arange(1.0, self.points.size + 1))
        return np.floor((values - self.points[0]) / self.points[1] + _ALLOWANCE) + 1


class Discretization:
    """Base of the discretizations. Case weights play no part in them."""

    def fit(self, values: Floats, counts: Floats) -> Cuts:
        """The rule for the increasing distinct ``values``, which occur ``counts`` times."""
        raise NotImplementedError

    def cuts_for(self, values: Floats, counts: Floats) -> Cuts:
        """The rule, with what it takes to tell that new data are coded otherwise."""
        return replace(self.fit(values, counts), answers=values if values.size <= _RATING_VALUES else None)


def _mean_and_deviation(values: Floats, counts: Floats) -> tuple[float, float]:
    mean = float(np.average(values, weights=counts))
    return mean, float(np.sqrt(np.average((values - mean) ** 2, weights=counts))) or 1.0


@dataclass(frozen=True)
class Multiplying(Discretization):
    """Ten times the standard score, rounded, and shifted so that the least code is 1.

    Examples
    --------
    >>> import gifi
    >>> model = gifi.CATPCA(discretize={"age": gifi.Multiplying()}).fit(gifi.datasets.anes96())
    """

    def fit(self, values: Floats, counts: Floats) -> Cuts:
        mean, deviation = _mean_and_deviation(values, counts)
        width = deviation / 10
        least = np.floor((values[0] - mean) / width + 0.5 + _ALLOWANCE)
        return Cuts("steps", np.array([mean + (least - 0.5) * width, width]))


@dataclass(frozen=True)
class Ranking(Discretization):
    """The rank among the distinct values: ties share a code, and the codes have no gaps.

    Examples
    --------
    >>> import gifi
    >>> model = gifi.CATPCA(discretize={"popul": gifi.Ranking()}).fit(gifi.datasets.anes96())
    """

    def fit(self, values: Floats, counts: Floats) -> Cuts:
        return Cuts("ranks", values)


@dataclass(frozen=True)
class Intervals(Discretization):
    """Intervals of equal width, counted from the least value. Each includes its lower end.

    Parameters
    ----------
    width : float
        In the variable's units.

    Examples
    --------
    >>> import gifi
    >>> model = gifi.CATPCA(discretize={"age": gifi.Intervals(10)}).fit(gifi.datasets.anes96())
    >>> len(model.quantifications_["age"])
    8
    """

    width: float

    def __post_init__(self) -> None:
        if check_float("The width of the intervals", self.width) == 0:
            raise ParameterError("The width of the intervals must be above zero; got 0.")

    def fit(self, values: Floats, counts: Floats) -> Cuts:
        if values[-1] - values[0] > 1e15 * self.width:
            raise ParameterError(f"Intervals of width {self.width:g} are too narrow to number. Widen them.")
        return Cuts("steps", np.array([values[0], self.width], dtype=float))


@cache
def lloyd_max_thresholds(groups: int) -> Floats:
    """The cuts of the least-squares quantizer of the standard normal (Max 1960), by Lloyd's iteration."""
    cuts = np.sqrt(3) * scipy.special.ndtri(np.arange(1, groups) / groups)
    for _ in range(100_000):
        edges = np.concatenate([[-np.inf], cuts, [np.inf]])
        means = -np.diff(np.exp(-(edges**2) / 2)) / np.sqrt(2 * np.pi) / np.diff(scipy.special.ndtr(edges))
        before = cuts
        cuts = (means[1:] + means[:-1]) / 2
        if np.abs(cuts - before).max() < 1e-11:
            break
    return (cuts - cuts[::-1]) / 2


@dataclass(frozen=True)
class Grouping(Discretization):
    """A set number of groups. A variable with no more values than that keeps one group per value.

    Parameters
    ----------
    n_categories : int
        From 2 to 100.
    distribution : {"normal", "uniform"}
        "normal" cuts the standard scores at the thresholds of the Lloyd-Max quantizer. "uniform" makes
        the groups as equal in size as the ties allow.

    Examples
    --------
    >>> import gifi
    >>> model = gifi.CATPCA(discretize={"age": gifi.Grouping(5, "uniform")}).fit(gifi.datasets.anes96())
    >>> len(model.quantifications_["age"])
    5
    """

    n_categories: int = 7
    distribution: str = "normal"

    def __post_init__(self) -> None:
        check_int("n_categories", self.n_categories, 2)
        check_float("n_categories", self.n_categories, 2, 100)
        one_of("distribution", self.distribution, ("normal", "uniform"))

    def fit(self, values: Floats, counts: Floats) -> Cuts:
        cuts = self._cuts(values, counts)
        groups = np.searchsorted(cuts, values)
        sums = np.bincount(groups, counts * values, cuts.size + 1)
        sizes = np.bincount(groups, counts, cuts.size + 1)
        occupied = np.flatnonzero(sizes)
        return Cuts("groups", cuts, means=np.interp(range(sizes.size), occupied, sums[occupied] / sizes[occupied]))

    def _cuts(self, values: Floats, counts: Floats) -> Floats:
        between = (values[1:] + values[:-1]) / 2
        if values.size <= self.n_categories:
            return between
        mean, deviation = _mean_and_deviation(values, counts)
        scores = (values - mean) / deviation
        # What either direction would settle as well is settled from the short tail, so reversal mirrors the cuts.
        is_reversed = np.average(scores**3, weights=counts) < -_ALLOWANCE
        if self.distribution == "normal":
            allowance = -_ALLOWANCE if is_reversed else _ALLOWANCE
            return mean + deviation * (lloyd_max_thresholds(self.n_categories) + allowance)
        if is_reversed:
            return between[::-1][_equal_groups(counts[::-1], self.n_categories)][::-1]
        return between[_equal_groups(counts, self.n_categories)]


def _equal_groups(counts: Floats, n_groups: int) -> Ints:
    """The last value of each group but the last, such that the squared sizes have the least sum.

    By dynamic programming over the number of groups. With S the running counts, the best start of a group that
    ends at j minimizes ``cost[i] + (S[j] - S[i])^2``, and so lies on the lower hull of ``cost + S^2`` over S.
    """
    running = np.append(0.0, np.cumsum(counts))
    cost = running**2
    starts = []
    for _ in range(n_groups - 1):
        hull_slopes = Ordinal().restrict(np.diff(cost + running**2) / counts, counts, running[1:])
        start = np.searchsorted(hull_slopes, 2 * running * (1 - 1e-14))
        starts.append(start)
        cost = cost[start] + (running - running[start]) ** 2
    edges = [counts.size]
    for start in reversed(starts):
        edges.append(start[edges[-1]])
    return np.array(edges[:0:-1]) - 1
