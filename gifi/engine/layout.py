"""The variables of a model as the loops see them: levels, category values and weights, stacked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gifi.data.sample import are_long, offsets_of
from gifi.data.variables import Variable
from gifi.data.yes_no import points_to_yes
from gifi.levels import Numerical, ScalingLevel
from gifi.levels.cone import Cone, Cones, ReusableCones
from gifi.levels.curve import Curve
from gifi.support.arrays import Bools, Floats, Ints
from gifi.threads import mapped

T = TypeVar("T")

# A quantification is constant if its variance is below this share of its mean square.
_CONSTANT = 1e-24
#: A trend, a skewness or a loading below this decides no sign.
NO_LEAN = 1e-9
# About what some array operations on a variable cost, in steps of a kernel.
_STEPS_PER_CATEGORY = 5


@dataclass(eq=False, kw_only=True)
class VariableLayout:
    """``values`` leaves out a variable's extra category for missing values; ``offsets`` counts it."""

    levels: Sequence[ScalingLevel]
    values: Sequence[Floats]
    offsets: Ints
    weights: Floats
    #: Variables whose values are only the accident of how their labels sort.
    is_text: Bools
    #: Variables of False and True, or No and Yes, whose direction means something at any level.
    is_boolean: Bools
    #: The stacked categories of multiple variables that do not shape the axes. None if there are none.
    is_excluded: Bools | None = None

    def __post_init__(self) -> None:
        self.sizes = self.offsets[1:] - self.offsets[:-1]
        self.n_variables = len(self.levels)
        self.multiple = np.array([level.multiple for level in self.levels])
        self.total_weight = float(self.weights.sum())
        # A single fit asks for the cones once, and resampling thousands of times.
        self._has_made_cones = False
        self._reusable: ReusableCones | None = None

    @classmethod
    def of(cls, variables: Sequence[Variable], levels: Sequence[ScalingLevel], weights: Floats) -> "VariableLayout":
        offsets = offsets_of([variable.size for variable in variables])
        excluded = [start + code for start, variable in zip(offsets, variables) for code in variable.excluded]
        return cls(
            levels=levels,
            values=[variable.values for variable in variables],
            offsets=offsets,
            weights=weights.copy(),
            is_boolean=np.array([points_to_yes(variable) for variable in variables]),
            is_text=np.array([variable.kind == "text" for variable in variables]),
            is_excluded=np.isin(np.arange(offsets[-1]), excluded) if excluded else None,
        )

    def with_levels(self, levels: Sequence[ScalingLevel]) -> "VariableLayout":
        return replace(self, levels=levels)

    def first_phase(self) -> "VariableLayout":
        """The variables that have an order as lines, from which any level can start. The others stay free."""
        line = Numerical()
        return self.with_levels([line if level.needs_order else level for level in self.levels])

    def on_lines(self) -> "VariableLayout":
        """The same, with the nominal variables that have values as lines too."""
        line = Numerical()
        is_kept = self.is_text | self.multiple
        return self.with_levels([level if kept else line for level, kept in zip(self.levels, is_kept)])

    @cached_property
    def unordered(self) -> Bools:
        """The variables whose level ignores the order of the categories."""
        return np.array([not level.needs_order for level in self.levels])

    @cached_property
    def n_values(self) -> Ints:
        return np.array([values.size for values in self.values])

    @cached_property
    def has_extra(self) -> Bools:
        """The variables with an extra category for missing values."""
        return self.n_values < self.sizes

    @cached_property
    def is_restricted(self) -> Bools:
        """The categories that obey their level: all but the extra ones."""
        is_restricted = np.ones(self.offsets[-1], dtype=bool)
        is_restricted[self.offsets[1:][self.has_extra] - 1] = False
        return is_restricted

    @property
    def has_long_blocks(self) -> bool:
        return are_long(self.offsets)

    def block(self, j: int) -> slice:
        return slice(self.offsets[j], self.offsets[j + 1])

    def blocks(self) -> list[slice]:
        return [self.block(j) for j in range(self.n_variables)]

    def each(self, function: Callable[[int], T]) -> list[T]:
        """``function`` of each variable's number; on several threads, if their blocks are long."""
        return mapped(function, self.n_variables, _STEPS_PER_CATEGORY * self.offsets[-1] * self.has_long_blocks)

    def restricted(self, j: int) -> slice:
        """The categories of variable j that obey its level."""
        return slice(self.offsets[j], self.offsets[j] + self.values[j].size)

    def spread(self, per_variable: NDArray[Any]) -> NDArray[Any]:
        """Repeat each variable's entry for its categories."""
        return per_variable.repeat(self.sizes, axis=0)

    def sums(self, per_category: Floats) -> Floats:
        """Add up each variable's categories."""
        return np.add.reduceat(per_category, self.offsets[:-1], axis=0)

    def without_excluded(self, per_category: Floats) -> Floats:
        """With zeros for the excluded categories. Holding their points at zero is all that specific MCA takes."""
        if self.is_excluded is None:
            return per_category
        kept = per_category.copy()
        kept[self.is_excluded] = 0.0
        return kept

    def discrimination(self, centroids: Floats, shares: Floats) -> Floats:
        """The variance of each variable's centroids, less the part of its excluded categories."""
        shares = self.without_excluded(shares)
        if self.has_long_blocks:
            return np.array(self.each(lambda j: np.dot(shares[self.block(j)], centroids[self.block(j)] ** 2)))
        return self.sums(centroids**2 * shares[:, None])

    def cones(self, marginals: Floats, total: float) -> Cones:
        if self._reusable is not None and (cones := self._reusable.reweighted(marginals, total)) is not None:
            return cones
        starts = self.offsets.tolist()

        def prepare(j: int) -> Cone:
            values = self.values[j]
            return self.levels[j].prepare(marginals[starts[j] : starts[j] + values.size], values)

        members = self.each(prepare)
        cones = Cones(members, self.offsets, [values.size for values in self.values], marginals, total)
        if self._has_made_cones and not self.has_long_blocks and all(cone.masses for cone in members):
            self._reusable = ReusableCones(cones)
        self._has_made_cones = True
        return cones

    def centred(self, quantification: Floats, marginals: Floats) -> Floats:
        mass = self.sums(marginals)
        means = self.sums(marginals * quantification) / np.where(mass > 0, mass, 1.0)
        return quantification - self.spread(means)

    def standardized(self, quantification: Floats, marginals: Floats, total: float) -> Floats:
        """Centred, with y'Dy = n. A variable that is constant under these weights gets zeros."""
        centred = self.centred(quantification, marginals)
        squares = self.sums(marginals * centred**2)
        varies = squares > _CONSTANT * self.sums(marginals * quantification**2)
        return centred * self.spread(np.sqrt(total / np.where(varies, squares, np.inf)))

    def positions(self, marginals: Floats) -> Floats:
        """The stacked values, from 0 to 1 for each variable.

        An extra category has no value, so it stands at the mean, which no unit or direction changes. Beside a
        single value, as of a box that is ticked or blank, it stands below that.
        """
        stacked = self._scaled_values.copy()
        is_restricted = self.is_restricted
        if not self.has_extra.any():
            return stacked
        mass = self.sums(marginals * is_restricted)
        means = self.sums(marginals * is_restricted * stacked) / np.where(mass > 0, mass, 1.0)
        return np.where(is_restricted, stacked, self.spread(np.where(self.n_values > 1, means, -1.0)))

    @cached_property
    def _scaled_values(self) -> Floats:
        stacked = np.zeros(self.offsets[-1])
        stacked[self.is_restricted] = np.concatenate(self.values)
        stacked -= self.spread(stacked[self.offsets[:-1]])
        span = stacked[self.offsets[:-1] + self.n_values - 1]
        stacked /= self.spread(np.where(span > 0, span, 1.0))
        return stacked

    def linear(self, marginals: Floats, total: float) -> Floats:
        """Every variable at the numerical level."""
        return self.standardized(self.positions(marginals), marginals, total)

    def trends(self, quantification: Floats, shares: Floats) -> Floats:
        """For each variable, a number with the sign of its quantification's slope on its values."""
        if self.has_long_blocks:
            blocks = [self.restricted(j) for j in range(self.n_variables)]
            return np.array(
                [_trend(quantification[own], shares[own], values) for own, values in zip(blocks, self.values)]
            )
        shares = shares * self.is_restricted
        return self.sums(shares * quantification * self.centred(self.positions(shares), shares))

    def increasing_signs(self, quantification: Floats, shares: Floats) -> Floats:
        """-1 for each variable that has an order, and whose line decreases."""
        return np.where(~self.unordered & (self.trends(quantification, shares) < -NO_LEAN), -1.0, 1.0)

    def curve(self, j: int, quantification: Floats, marginals: Floats) -> Curve | None:
        block = self.restricted(j)
        return self.levels[j].curve(quantification[block], marginals[block], self.values[j])

    def fill_unseen(self, quantification: Floats, marginals: Floats, placed: Bools | None = None) -> None:
        """Place the categories without weight as their levels place new values, or else at zero.

        The variables that are ``placed`` have theirs on the curve already.
        """
        if marginals.all():
            return
        has_unseen = np.logical_or.reduceat(marginals == 0, self.offsets[:-1])
        for j in np.flatnonzero(has_unseen if placed is None else has_unseen & ~placed).tolist():
            block = self.restricted(j)
            curve = self.curve(j, quantification, marginals)
            unseen = marginals[block] == 0
            quantification[block][unseen] = 0.0 if curve is None else curve(self.values[j][unseen])

    def signs(self, cones: Cones, quantification: Floats) -> Floats:
        """-1 for each variable whose sign is free and should be reversed.

        Such a quantification increases with the values. One with no values, or no trend, is skewed to the
        right, which no relabelling changes.
        """
        is_free = cones.symmetric
        if not is_free.any():
            return np.ones(self.n_variables)
        shares = cones.weights / cones.total
        trend = self.trends(quantification, shares)
        skewness: Floats = np.zeros(self.n_variables)
        if (is_free & (self.is_text | (np.abs(trend) < NO_LEAN))).any():
            skewness = self.sums(shares * self.centred(quantification, shares) ** 3)
        lean = np.where(self.is_text | (np.abs(trend) < NO_LEAN), skewness, trend)
        lean = np.where(np.abs(lean) < NO_LEAN, -quantification[self.offsets[:-1]], lean)
        return np.where(is_free & (lean < 0), -1.0, 1.0)

    def degrees_of_freedom(self, quantification: Floats, marginals: Floats, fits: Floats) -> Floats:
        """Per variable, with an extra category as one more. ``fits`` are the squared coefficients."""
        degrees = []
        for level, values, start, fit in zip(self.levels, self.values, self.offsets.tolist(), fits.tolist()):
            block = slice(start, start + values.size)
            degrees.append(level.degrees_of_freedom(quantification[block], marginals[block], values, fit))
        return np.array(degrees) + self.has_extra


def _trend(quantification: Floats, shares: Floats, values: Floats) -> float:
    positions = (values - values[0]) / ((values[-1] - values[0]) or 1.0)
    positions -= shares @ positions / (shares.sum() or 1.0)
    return float((shares * quantification) @ positions)
