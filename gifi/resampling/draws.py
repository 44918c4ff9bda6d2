"""Bootstrap samples as case weights, and permutations as codes."""

from collections.abc import Iterator

import numpy as np

from gifi.data.sample import RowSample
from gifi.errors import DataError
from gifi.kernels.shuffling import shuffle_answers
from gifi.resampling.setup import Groups
from gifi.support.arrays import Floats, Ints
from gifi.support.checks import one_of, plain

# NumPy draws without replacement from fewer items than this.
_URN = 10**9
_SCOOP = 50_000


def frequencies(sample: RowSample, weight_type: str) -> Ints | None:
    """How many cases each row stands for, if the weights are said to be counts."""
    one_of("weight_type", weight_type, ("sampling", "frequency"))
    if weight_type == "sampling" or sample.weights is None:
        return None
    is_fraction = sample.weights != np.round(sample.weights)
    if is_fraction.any() or sample.total >= _URN:
        raise DataError(
            f"Frequency weights must be whole numbers that add up to less than {_URN:,}; got "
            f"{sample.weights[is_fraction.argmax()]:g}. Use weight_type='sampling'."
        )
    return sample.weights.astype(np.int64)


def shuffled(columns: Ints, seed: int) -> Ints:
    """Each row of codes in turn, as ``default_rng(seed).permutation`` orders it. Missing values stay where they are."""
    result = np.array(columns, order="C")
    scratch = np.empty(columns.shape[1], columns.dtype)
    n_words = columns.size * 3 // 4 + 50  # Each gives two draws, and a code takes one and a half at most, on average.
    while True:
        words = np.random.PCG64(seed).random_raw(n_words).astype("<u8", copy=False)
        if shuffle_answers(result, words.view("<u4").astype(np.uint32, copy=False), scratch):
            return result
        result[:] = columns
        n_words *= 2


def permuted_sample(sample: RowSample, variables: list[int], seed: int) -> RowSample:
    """The same rows, with the answers to these variables `shuffled`."""
    codes = sample.codes.copy()
    codes[variables] = shuffled(codes[variables], seed)
    return sample.with_codes(codes)


def bootstrap_weights(
    sample: RowSample,
    n_resamples: int,
    draws: np.random.Generator,
    balanced: bool = False,
    weight_type: str = "sampling",
    clusters: Groups | None = None,
    strata: Groups | None = None,
) -> Iterator[Floats]:
    """The case weights of each resample.

    With clusters or strata, a stratum of k units gives k - 1 draws, each weighted by k / (k - 1), without which
    the variance is too small (Rao and Wu 1988).
    """
    cases = frequencies(sample, weight_type) if clusters is None else None
    weights = sample.case_weights if cases is None else np.ones(sample.n_rows)
    stratum_of = np.zeros(sample.n_rows, dtype=np.int64) if strata is None else strata.codes
    cluster_of = np.arange(sample.n_rows) if clusters is None else clusters.codes
    _, first_rows, unit_of = np.unique(stratum_of * sample.n_rows + cluster_of, return_index=True, return_inverse=True)
    sizes = np.ones(first_rows.size, dtype=np.int64) if cases is None else cases[first_rows]
    stratum_starts = np.flatnonzero(np.diff(stratum_of[first_rows])) + 1
    has_design = clusters is not None or strata is not None

    streams = []
    for number, stratum_sizes in enumerate(np.split(sizes, stratum_starts)):
        total = int(stratum_sizes.sum())
        if total < 2:
            where = "The data have" if strata is None else f"Stratum {plain(strata.labels[number])!r} has"
            raise DataError(f"{where} only one row or cluster, which gives no variance. Merge it with another.")
        n_draws = total - 1 if has_design else total
        counts = _balanced_counts if balanced else _independent_counts
        streams.append((counts(stratum_sizes, n_draws, n_resamples, draws), total / n_draws))

    def resample() -> Floats:
        return weights * np.concatenate([next(counts) * factor for counts, factor in streams])[unit_of]

    return (resample() for _ in range(n_resamples))


def _independent_counts(sizes: Ints, n_draws: int, n_resamples: int, draws: np.random.Generator) -> Iterator[Ints]:
    """How often each unit is drawn, in each resample."""
    shares = sizes / sizes.sum()
    return (draws.multinomial(n_draws, shares) for _ in range(n_resamples))


def _balanced_counts(sizes: Ints, n_draws: int, n_resamples: int, draws: np.random.Generator) -> Iterator[Ints]:
    """The same, by emptying an urn that holds one copy of the data per resample."""
    per_urn = (_URN - 1) // int(sizes.sum())
    per_scoop = max(_SCOOP // n_draws, 1)
    for done in range(0, n_resamples, per_urn):
        in_urn = min(per_urn, n_resamples - done)
        urn = sizes * in_urn
        # Scooping out many resamples at once and shuffling them is the same draw, and ten times as quick.
        for in_scoop in np.diff([*range(0, in_urn, per_scoop), in_urn]).tolist():
            scoop = draws.multivariate_hypergeometric(urn, in_scoop * n_draws)
            urn -= scoop
            if in_scoop == 1:
                yield scoop
                continue
            shuffled = draws.permutation(np.arange(sizes.size).repeat(scoop))
            for units in shuffled.reshape(in_scoop, n_draws):
                yield np.bincount(units, minlength=sizes.size)
