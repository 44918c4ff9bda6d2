"""Fit each group, and test how far the fits lie apart."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gifi.data.sample import RowSample
from gifi.engine import components
from gifi.engine.components import ComponentSettings
from gifi.engine.layout import VariableLayout
from gifi.engine.linear import RankError
from gifi.engine.providers import provider_for
from gifi.resampling.permuted import p_values
from gifi.scales.congruence import rotated_together
from gifi.scales.exchange import Exchange
from gifi.solutions import ComponentSolution
from gifi.support.arrays import Floats, Ints, reciprocal, signs_of

# The last digits of a fit decide nothing. The observed groups stop by the same rule as the permuted ones.
_TOLERANCE = 1e-6
# A squared distance below this is rounding, as between the quantifications of a binary item.
_NO_DISTANCE = 1e-16
# An item that changes is part of the common components, so its neighbours' loadings on those change a little too.
# A squared distance below this share of the largest does not count against an item.
_KNOCK_ON = 0.25


class GroupFits(NamedTuple):
    #: (groups, m, p), rotated together, on the principal axes of the model.
    loadings: Floats
    #: (groups, K), standardized within the observed groups.
    quantifications: Floats
    #: (groups, m, p): the loadings of the items' ranks on the pooled components.
    common_loadings: Floats
    n_unconverged: int


class GroupFitter:
    """It holds arrays only, so that it travels cheaply to other processes."""

    def __init__(self, solution: ComponentSolution, settings: ComponentSettings, groups: Sequence[RowSample]) -> None:
        self.layout = layout = solution.variables.layout
        self.axes = solution.axes.loadings
        self.quantification = solution.variables.quantification
        self.provider_choice = solution.parameters["provider"]
        self.settings = replace(
            settings, stopping=settings.stopping._replace(tol=max(settings.stopping.tol, _TOLERANCE))
        )
        #: Kish's effective number of respondents in each group.
        self.sizes = np.array([1 / ((group.case_weights / group.total) ** 2).sum() for group in groups])
        #: (groups, K): each category's share of its item's answers.
        self.shares = np.array([group.marginals / layout.spread(layout.sums(group.marginals)) for group in groups])
        pooled = solution.variables.marginals
        self.has_free_sign = layout.cones(pooled, solution.variables.total).symmetric
        #: Each variable's codes by their pooled quantification, which gives a nominal variable an order too.
        self.orders = [np.argsort(self.quantification[block].round(9), kind="stable") for block in layout.blocks()]
        # An item that runs both ways in the groups loads on nothing in all rows, so its quantification there is a
        # chance step. Its ranks keep all its answers apart.
        self.ranks = _mid_ranks(layout, self.orders, pooled)

    def __call__(self, groups: Sequence[RowSample]) -> GroupFits:
        layout = self.layout
        loadings = []
        quantifications = []
        n_unconverged = 0
        for group, shares in zip(groups, self.shares):
            provider = provider_for(group, layout.weights, self.provider_choice, n_products=100)
            quantification, axes, convergence = components.solve(layout, provider, self.settings).components
            quantification = layout.standardized(quantification, shares, 1.0)
            signs = np.where(
                self.has_free_sign, signs_of(layout.sums(shares * quantification * self.quantification)), 1.0
            )
            loadings.append(axes.loadings * signs[:, None])
            quantifications.append(quantification * layout.spread(signs))
            n_unconverged += not convergence.converged
        rotated = rotated_together(np.array(loadings), self.sizes / self.sizes.sum(), self.axes, layout.weights)
        common = self._common_loadings(groups, np.average(rotated, axis=0, weights=self.sizes))
        return GroupFits(rotated, np.array(quantifications), common, n_unconverged)

    def _common_loadings(self, groups: Sequence[RowSample], pooled: Floats) -> Floats:
        """These stay steady where a group's own fit swaps a weak component for the next, or seizes on a rare answer."""
        weighted = pooled * self.layout.weights[:, None]
        score_weights = weighted @ np.linalg.pinv(pooled.T @ weighted)
        loadings = []
        for group, shares in zip(groups, self.shares):
            points = self.layout.standardized(self.ranks, shares, 1.0)
            scaled = np.where(group.codes >= 0, points[group.offsets[:-1, None] + group.codes], 0.0)
            loadings.append((scaled * group.case_weights) @ (scaled.T @ score_weights) / group.total)
        return np.array(loadings)


def _mid_ranks(layout: VariableLayout, orders: Sequence[Ints], marginals: Floats) -> Floats:
    ranks = np.empty(marginals.size)
    for block, order in zip(layout.blocks(), orders):
        counts = marginals[block][order]
        ranks[block][order] = (counts.cumsum() - counts / 2) / counts.sum()
    return ranks


class PermutedFitter(NamedTuple):
    fitter: GroupFitter
    exchange: Exchange

    def fit(self, seed: int) -> GroupFits | None:
        """None if a group came out with too few dimensions."""
        try:
            return self.fitter(self.exchange.permuted(np.random.default_rng(seed)))
        except RankError:
            return None


class Tests(NamedTuple):
    #: Of any difference; of the loadings as a whole; of the quantifications as a whole.
    p_value: float
    loadings: float
    quantifications: float
    #: (2, m): each item's loadings and quantification, adjusted for the number of those tests.
    adjusted: Floats


def difference_tests(fitter: GroupFitter, fits: Sequence[GroupFits]) -> Tests:
    """``fits`` has the observed groups first. Every step treats all of them alike, so their ranks are p-values."""
    layout = fitter.layout
    sizes = fitter.sizes[:, None, None]
    loadings = _spread(np.array([own.loadings for own in fits]), sizes).sum(axis=-1)
    common = _spread(np.array([own.common_loadings for own in fits]), sizes).sum(axis=-1)
    by_category = _spread(np.array([own.quantifications for own in fits]), fitter.sizes[:, None] * fitter.shares)
    distances = np.stack([loadings, common, _by_variable(layout, by_category)], axis=1)
    distances[distances < _NO_DISTANCE * fitter.sizes.sum()] = 0.0

    # Cube roots make sums of squares about normal, and so put tests with different degrees of freedom on one scale.
    scores = _standard_scores(np.cbrt(distances))
    scores[:, 1][common < _KNOCK_ON * common.max(axis=1, keepdims=True)] = -np.inf
    by_item = _by_kind(scores).reshape(len(fits), -1)
    totals = _by_kind(_standard_scores(np.cbrt(distances @ layout.weights)))
    largest = _standard_scores(by_item.max(axis=1))
    overall = np.maximum(totals.max(axis=1), largest)
    of_loadings, of_quantifications = p_values(totals[1:], totals[0])
    return Tests(
        p_value=float(p_values(overall[1:], overall[0])),
        loadings=float(of_loadings),
        quantifications=float(of_quantifications),
        adjusted=_step_down(by_item).reshape(2, -1),
    )


def _by_kind(scores: Floats) -> Floats:
    """From (fits, 3, ...) to (fits, 2, ...): the larger of the two tests of loadings, and that of quantifications."""
    return np.stack([scores[:, :2].max(axis=1), scores[:, 2]], axis=1)


def _spread(values: Floats, weights: Floats) -> Floats:
    """The weighted sum of squares between the groups, beyond what their distributions of answers bring about.

    ``values`` is (fits, groups, ...). The mean over the fits is what a group shows when all have one structure.
    """
    excess = values - values.mean(axis=0)
    common = (excess * weights).sum(axis=1, keepdims=True) * reciprocal(weights.sum(axis=0))
    return (weights * (excess - common) ** 2).sum(axis=1)


def _by_variable(layout: VariableLayout, by_category: Floats) -> Floats:
    return layout.sums(by_category.T).T


def _standard_scores(values: Floats) -> Floats:
    return (values - values.mean(axis=0)) * reciprocal(values.std(axis=0))


def _step_down(statistics: Floats) -> Floats:
    """Westfall and Young's adjustment: each test against the largest of itself and the weaker ones."""
    order = np.argsort(statistics[0], kind="stable")
    largest = np.maximum.accumulate(statistics[:, order], axis=1)
    adjusted = np.empty(order.size)
    adjusted[order] = np.maximum.accumulate(p_values(largest[1:], largest[0])[::-1])[::-1]
    return adjusted
