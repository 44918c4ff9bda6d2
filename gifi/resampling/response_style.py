"""Detect a taste for extreme answers, from the cross table of the rating items.

Respondents with that taste choose the end categories of every item, whatever it asks. So choosing an end of one
item goes with choosing an end of another, also where the two items have nothing to do with each other.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from gifi.engine.inference import effective_cases
from gifi.engine.providers import provider_for
from gifi.resampling.setup import Setup
from gifi.support.arrays import Bools, Floats

#: A rating item has so many categories.
RATING_CATEGORIES = range(4, 12)
#: With fewer rating items a style cannot be told from what they measure.
FEWEST_ITEMS = 4
#: A weaker style than this bends no scale.
LEAST_STRENGTH = 0.02
# The strength must also be this many standard errors above none.
_EVIDENCE = 3.0


class Style(NamedTuple):
    #: The rating items.
    items: Bools
    #: NaN with too few of them.
    strength: float
    detected: bool


def style_sentences(strength: float) -> str:
    return (
        "The answers showed a response style: some respondents chose extreme categories whatever the item "
        f"(median excess correlation {strength:.2f}). Freer levels account for more variance by measuring that "
        "taste, which does not make them better measures of the traits."
    )


def extreme_style(setup: Setup, ordered: Bools) -> Style:
    """The strength is the median, over pairs of items, of the correlation of extremeness that content leaves.

    Two items that cut normal variables with correlation r have extremeness that correlates r squared at most. The
    median passes over V-shaped items, whose extremeness is content. A regression is not searched, since whatever
    predicts its outcome serves its purpose.
    """
    layout = setup.layout()
    sample = setup.data.sample
    marginals = sample.marginals
    n_seen = [np.count_nonzero(marginals[layout.restricted(j)]) for j in range(layout.n_variables)]
    items = ordered & np.isin(n_seen, RATING_CATEGORIES)
    if setup.is_regression or items.sum() < FEWEST_ITEMS:
        return Style(items=items, strength=np.nan, detected=False)

    positions = np.zeros(marginals.size)
    extremeness = np.zeros(marginals.size)
    for j in np.flatnonzero(items).tolist():
        seen = layout.offsets[j] + np.flatnonzero(marginals[layout.restricted(j)])
        positions[seen], extremeness[seen] = _position_and_extremeness(marginals[seen] / marginals[seen].sum())

    provider = provider_for(sample, n_products=2)
    answered = layout.sums(marginals * extremeness**2)[items] / sample.total
    pairs = np.triu_indices(answered.size, 1)
    overlap: Floats = sample.total * np.outer(answered, answered)[pairs]
    scale = overlap
    if provider.shared is not None:  # A pairwise table is scaled as if every row had every pair.
        overlap = provider.shared[np.ix_(items, items)][pairs]
        scale = np.full(overlap.size, sample.total)
    if not overlap.any():
        return Style(items=items, strength=np.nan, detected=False)
    of_positions = provider.gram(positions)[np.ix_(items, items)][pairs] / scale
    of_extremeness = provider.gram(extremeness)[np.ix_(items, items)][pairs] / scale
    strength = float(np.median((of_extremeness - of_positions**2)[overlap > 0]))
    n_cases = np.nan_to_num(effective_cases(sample, "sampling"), nan=sample.n_rows)
    # Of a median of independent correlations.
    error = np.sqrt(np.pi / 2 / (n_cases * overlap.sum() / sample.total))
    return Style(items=items, strength=strength, detected=bool(strength > max(LEAST_STRENGTH, _EVIDENCE * error)))


def _position_and_extremeness(shares: Floats) -> tuple[Floats, Floats]:
    """Standardized: the categories' normal scores, and the part of their distance from the middle that those leave."""
    edges = special.ndtri(np.clip(np.cumsum([0, *shares]), 0, 1))
    densities = np.exp(-(edges**2) / 2)  # But for a factor.
    position = _standardized(-np.diff(densities) / shares, shares)
    distance = np.abs(np.arange(shares.size) - (shares.size - 1) / 2)
    return position, _standardized(distance - position * (shares @ (distance * position)), shares)


def _standardized(values: Floats, shares: Floats) -> Floats:
    centred = values - shares @ values
    return centred / np.sqrt(shares @ centred**2)
