"""The fit of one variable when it alone is permuted, without counting or solving everything anew.

Each permutation starts from the solution of one other permutation, which knows nothing of the variable's true order.
The variable itself starts on a line, as in a fit of its own.
"""

from typing import NamedTuple

import numpy as np

from gifi.data.sample import RowSample
from gifi.engine import components
from gifi.engine.als import unstick
from gifi.engine.components import ComponentSettings
from gifi.engine.layout import VariableLayout
from gifi.engine.linear import RankError
from gifi.engine.providers import TableProvider, is_pairwise, prefers_table
from gifi.engine.recounting import Recounter, Start
from gifi.resampling.draws import permuted_sample, shuffled
from gifi.support.arrays import Bools, Floats

# A permuted variable could take a dimension for itself, which a warm start might miss, unless the last eigenvalue is
# this many times its weight, and its own fit is below the second number.
_CLEAR_OF_NOISE = 1.2
_IDLE = 0.1


class Batch(NamedTuple):
    variable: int
    size: int
    #: None stands for the true order.
    seed: int | None


class OnePermuted:
    """Called with a `Batch`. ``starts`` has the variables that it can serve."""

    def __init__(self, layout: VariableLayout, sample: RowSample, settings: ComponentSettings) -> None:
        self.layout = layout
        self.sample = sample
        self.settings = settings
        self.starts: dict[int, Start] = {}
        if settings.n_init > 1 or is_pairwise(sample) or not prefers_table(sample, n_products=100):
            return
        self._recounter = Recounter(layout, sample, settings.stopping)
        self._lines = layout.linear(sample.marginals, sample.total)
        is_served = self._recounter.serves & ~layout.unordered & ~layout.has_extra & (layout.weights > 0)
        for j in np.flatnonzero(is_served).tolist():
            if (start := self._start(j)) is not None:
                self.starts[j] = start

    def _start(self, j: int) -> Start | None:
        layout = self.layout
        if not self._lines[layout.block(j)].any():
            return None
        provider = TableProvider(permuted_sample(self.sample, [j], seed=j), layout.weights)
        try:
            quantification, axes, _ = components.solve(layout, provider, self.settings).components
        except RankError:
            return None
        if axes.eigenvalues[-1] < _CLEAR_OF_NOISE * layout.weights[j] or (axes.loadings[j] ** 2).sum() > _IDLE:
            return None
        state = axes.state(layout, quantification)
        state.quantification[layout.block(j)] = self._lines[layout.block(j)]
        state.points[layout.block(j)] = 0.0
        unstick(state.loadings)
        return Start(state, axes.eigenvalues)

    def __call__(self, batch: Batch) -> tuple[Floats, Bools]:
        """The variable's variance accounted for in each permutation, and whether its fit converged."""
        j, size, seed = batch
        columns = self.sample.codes[[j] * size]
        return self._recounter.fits(j, columns if seed is None else shuffled(columns, seed), self.starts[j])
