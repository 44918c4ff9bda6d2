"""The penalties that are tried."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from gifi.data.sample import Sample
from gifi.data.variables import Variable
from gifi.engine.layout import VariableLayout
from gifi.errors import ParameterError
from gifi.levels import Penalized
from gifi.support.arrays import Bools, Floats
from gifi.support.checks import check_float

Grid: TypeAlias = float | Iterable[float]


def grid_of(argument: str, values: Grid) -> Floats:
    """The distinct values, in increasing order."""
    given = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    if not given:
        raise ParameterError(f"{argument} is empty. Give one value or more.")
    return np.unique([check_float(f"Each of {argument}", value) for value in given])


def default_lams(sample: Sample, count: int) -> Floats:
    """From where the level is ordinal in effect to where it is numerical, which grows with the sample."""
    mean_weight = sample.total / sample.n_rows
    return np.geomspace(1e-3 * mean_weight, 3 * sample.total, count)


def with_lam(layout: VariableLayout, lam: float, chosen: Bools | None = None) -> VariableLayout:
    """The layout with this penalty for its penalized variables, or for the ``chosen`` ones among them."""
    distinct = {id(level): level for level in layout.levels}
    tuned = {key: replace(level, lam=lam) for key, level in distinct.items() if isinstance(level, Penalized)}
    levels = [tuned.get(id(level), level) for level in layout.levels]
    if chosen is not None:
        levels = [new if is_chosen else old for new, old, is_chosen in zip(levels, layout.levels, chosen)]
    return layout.with_levels(levels)


class PenaltyGrid:
    """A layout under each of several penalties, which go to its penalized variables or the ``chosen`` ones."""

    def __init__(self, layout: VariableLayout, lams: Floats, chosen: Bools | None = None) -> None:
        self.lams = lams
        self.layouts = [with_lam(layout, lam, chosen) for lam in lams.tolist()]
        is_penalized = np.array([isinstance(level, Penalized) for level in layout.levels])
        self.chosen = is_penalized if chosen is None else is_penalized & chosen
        #: Whether a penalty only scales the roughness. A user's subclass may do more with it.
        self.is_plain = all(type(layout.levels[j]) is Penalized for j in np.flatnonzero(self.chosen).tolist())


def fits_a_penalty(variable: Variable) -> bool:
    try:
        Penalized().grid(variable.values, variable.kind == "ordered")
    except ParameterError:
        return False
    return not variable.continuous
