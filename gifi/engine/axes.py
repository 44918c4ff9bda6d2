"""The principal axes of a component solution, and the rule for their signs."""

from dataclasses import dataclass, replace

import numpy as np

from gifi.data.sample import RowSample
from gifi.engine.als import State, loadings_of, weighted_points
from gifi.engine.layout import NO_LEAN, VariableLayout
from gifi.support.arrays import Floats, freeze, signs_of


@dataclass(frozen=True, eq=False, kw_only=True)
class PrincipalAxes:
    """A component solution before any rotation, in variable-principal normalization.

    Attributes
    ----------
    eigenvalues : ndarray, (p,)
    loadings : ndarray, (m, p)
        Those of multiple nominal variables are zero.
    centroids : ndarray, (K, p)
        The mean object scores of every category of every variable.
    centroid_fit : ndarray, (m, p)
        The variance of each variable's centroids: its discrimination measures.
    centre, scale : ndarray, (p,)
        A row scores the mean of its weighted category points, less ``centre``, times ``scale``.
    next_eigenvalue : float
        That of the first dimension left out, where the fit could find it quickly; else zero. It is not saved.
    """

    eigenvalues: Floats
    loadings: Floats
    centroids: Floats
    centroid_fit: Floats
    centre: Floats
    scale: Floats
    next_eigenvalue: float = 0.0

    def __post_init__(self) -> None:
        freeze(self)

    @classmethod
    def of(
        cls,
        layout: VariableLayout,
        marginals: Floats,
        total: float,
        quantification: Floats,
        centroids: Floats,
        eigenvalues: Floats | None = None,
        next_eigenvalue: float = 0.0,
        loadings: Floats | None = None,
    ) -> "PrincipalAxes":
        """Without ``eigenvalues``, the axes are those of the centroids as they are. Known ``loadings`` save a pass."""
        if loadings is None:
            loadings = loadings_of(layout, marginals, total, centroids, quantification)
        centroid_fit = layout.discrimination(centroids, marginals / total)
        if eigenvalues is None:
            eigenvalues = layout.weights @ np.where(layout.multiple[:, None], centroid_fit, loadings**2)
        sums = layout.weights * layout.sums(marginals * quantification) @ loadings
        if layout.multiple.any():
            sums += (layout.without_excluded(marginals) * layout.spread(layout.weights * layout.multiple)) @ centroids
        return cls(
            eigenvalues=eigenvalues,
            loadings=loadings,
            centroids=centroids,
            centroid_fit=centroid_fit,
            centre=sums / (layout.weights @ layout.sums(marginals)),
            scale=layout.total_weight / eigenvalues,
            next_eigenvalue=next_eigenvalue,
        )

    def with_variable_signs(self, signs: Floats) -> "PrincipalAxes":
        """The same axes, once the quantifications of the variables whose sign is -1 are reversed."""
        return replace(self, loadings=self.loadings * signs[:, None])

    def reflected(self, signs: Floats) -> "PrincipalAxes":
        """The same solution, with the axes whose sign is -1 pointing the other way."""
        return replace(
            self, loadings=self.loadings * signs, centroids=self.centroids * signs, centre=self.centre * signs
        )

    def variable_fit(self, layout: VariableLayout) -> Floats:
        """Each variable's part of each eigenvalue, before its weight."""
        return np.where(layout.multiple[:, None], self.centroid_fit, self.loadings**2)

    def row_scores(self, layout: VariableLayout, quantification: Floats, sample: RowSample) -> Floats:
        """The standardized scores on these axes, from the mean of each row's weighted category points."""
        sums: Floats
        if layout.has_long_blocks and not layout.multiple.any():  # The points would be larger than the data.
            sums = sample.columns(quantification).T @ (self.loadings * layout.weights[:, None])
        else:
            sums = sample.gather(weighted_points(layout, self.centroids, quantification, self.loadings))
        means = sums / sample.answered(layout.weights)[:, None]
        return (means - self.centre) * self.scale

    def state(self, layout: VariableLayout, quantification: Floats) -> State:
        """The loop's state at these axes."""
        points = weighted_points(layout, self.centroids, quantification, self.loadings)
        return State(quantification.copy(), self.loadings.copy(), points)


def reflection(layout: VariableLayout, loadings: Floats, centroids: Floats, marginals: Floats) -> Floats:
    """-1 for each dimension whose negative loadings have a larger mean square than its positive ones.

    With no loadings, or a tie, the centroids are skewed to the right; failing that the first is negative.
    """
    sides = np.array([loadings > NO_LEAN, loadings < -NO_LEAN]) * layout.weights[:, None]
    positive, negative = (sides * loadings**2).sum(axis=1) / np.maximum(sides.sum(axis=1), 1e-300)
    lean = positive - negative
    if (np.abs(lean) >= NO_LEAN).all():
        return signs_of(lean)
    shares = layout.without_excluded(marginals) * layout.spread(layout.weights)
    skewness = shares @ centroids**3 / shares.sum()
    is_off_centre = np.abs(centroids) * shares[:, None] > NO_LEAN * shares.max()
    first = centroids[is_off_centre.argmax(axis=0), range(lean.size)]
    lean = np.where(np.abs(lean) >= NO_LEAN, lean, skewness)
    return signs_of(np.where(np.abs(lean) >= NO_LEAN, lean, -first))
