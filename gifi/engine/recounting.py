"""The fit of one variable under other answers in the same rows, without counting or solving everything anew."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from gifi.data.sample import RowSample
from gifi.engine.als import Alternation, State
from gifi.engine.convergence import Stopping
from gifi.engine.layout import VariableLayout
from gifi.engine.providers import TableProvider
from gifi.kernels import permuting
from gifi.support.arrays import Bools, Floats, Ints


class Start(NamedTuple):
    """On principal axes, with no part for the variable."""

    state: State
    eigenvalues: Floats


class Recounter:
    """The other answers must be a permutation of the true ones that leaves the missing values where they are."""

    def __init__(self, layout: VariableLayout, sample: RowSample, stopping: Stopping) -> None:
        provider = TableProvider(sample, layout.weights)
        loop = Alternation(layout, provider, stopping)
        weights, factor = sample.row_weights(layout.weights)
        slots = np.where(sample.codes >= 0, sample.codes + sample.offsets[:-1, None], sample.offsets[-1])
        self._rows = permuting.Rows(
            slots=np.array(slots.T, dtype=np.uint16, order="C"),
            case_weights=np.array(sample.case_weights),
            row_weights=factor * (np.ones(sample.n_rows) if weights is None else weights),
            mass=provider.mass,
        )
        self._problem = loop.on_table(provider.table)
        self._blank_pool = loop.cones.blank_pool()
        self._rule = stopping.rule(is_warm=True)
        # Under case weights a permutation changes the weights of the categories, and so a spline's knots.
        keeps_its_cone = np.array([sample.weights is None or bool(cone.masses) for cone in loop.cones.members])
        #: The variables that it can refit.
        self.serves = keeps_its_cone & (not loop.cones.supplied and layout.is_excluded is None)

    def fits(self, j: int, columns: Ints, start: Start) -> tuple[Floats, Bools]:
        """For each column of codes, the variance of variable j that is accounted for, and whether the fit converged."""
        # The kernel writes into these, and another process gets large arrays read-only.
        problem = deepcopy(self._problem)
        fits = np.empty(len(columns))
        converged = np.empty(len(columns), dtype=bool)
        vector = start.state.as_vector()
        eigenvalues = start.eigenvalues.copy()
        permuting.fit_each(
            problem, self._blank_pool, self._rows, j, columns, vector, eigenvalues, self._rule, fits, converged
        )
        return fits, converged
