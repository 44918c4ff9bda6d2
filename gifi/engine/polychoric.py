"""Two-step polychoric correlations, from the Burt table.

Each variable's thresholds come from all its answers, and each correlation from the rows that its pair shares.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
import scipy

from gifi.data.sample import Sample, offsets_of
from gifi.kernels import polychoric
from gifi.support.arrays import Bools, Floats, Ints
from gifi.threads import in_slices

# No threshold cuts off less than this share.
_LEAST_SHARE = 1e-15
_STEPS_PER_CELL = 100
_LEAST_EIGENVALUE = 1e-6


class Polychorics(NamedTuple):
    correlations: Floats
    #: For each variable, between the categories that occur.
    thresholds: list[Floats]
    #: (m, m): the pairs whose cases are in perfect order, so that the likelihood is greatest at 1 or -1.
    is_ordered: Bools
    #: (m, m): the pairs that share no rows in which both vary. Their correlation is set to zero.
    is_unknown: Bools


def polychoric_correlations(sample: Sample, correction: float) -> Polychorics:
    """``correction`` is the weight that is moved out of order in a table that is in perfect order."""
    burt = sample.table()
    is_seen = burt.diagonal() > 0
    offsets = offsets_of(np.add.reduceat(is_seen, sample.offsets[:-1], dtype=int).tolist())
    if not is_seen.all():
        burt = burt[np.ix_(is_seen, is_seen)]
    shares = [_cumulative_shares(counts) for counts in np.split(burt.diagonal(), offsets[1:-1])]
    stacked = np.concatenate(shares)
    cuts = np.array([stacked, _thresholds(stacked)])

    n_variables = len(shares)
    pairs = np.argwhere(np.tri(n_variables, k=-1, dtype=bool)).copy()
    estimates = np.empty(len(pairs))
    kinds = np.empty(len(pairs), dtype=np.int64)
    table = np.ascontiguousarray(burt)
    task = partial(polychoric.fit_pairs, table, offsets, cuts, pairs, float(correction), estimates, kinds)
    in_slices(task, len(pairs), _STEPS_PER_CELL * burt.size)
    return Polychorics(
        correlations=_symmetric(estimates, pairs, n_variables) + np.eye(n_variables),
        thresholds=[_thresholds(own[1:-1]) for own in shares],
        is_ordered=_symmetric(kinds == 1, pairs, n_variables) > 0,
        is_unknown=_symmetric(kinds == 0, pairs, n_variables) > 0,
    )


def _cumulative_shares(counts: Floats) -> Floats:
    cumulative = np.concatenate([[0.0], counts.cumsum()])
    return cumulative / (cumulative[-1] or 1.0)


def _thresholds(shares: Floats) -> Floats:
    return scipy.special.ndtri(shares.clip(_LEAST_SHARE, 1 - _LEAST_SHARE))


def _symmetric(values: Floats | Bools, pairs: Ints, size: int) -> Floats:
    matrix = np.zeros((size, size))
    matrix[pairs[:, 0], pairs[:, 1]] = values
    return matrix + matrix.T


def smoothed(correlation: Floats) -> Floats:
    """A positive definite correlation matrix: the eigenvalues are raised to just above zero, the diagonal rescaled."""
    values, vectors = np.linalg.eigh(correlation)
    if values[0] >= _LEAST_EIGENVALUE:
        return correlation.copy()
    covariance = (vectors * np.maximum(values, _LEAST_EIGENVALUE)) @ vectors.T
    deviations = np.sqrt(covariance.diagonal())
    return covariance / np.outer(deviations, deviations)
