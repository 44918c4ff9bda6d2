"""The stability study of van Rijckevorsel, Bettonvil and de Leeuw, and the error rates of intervals and tests."""

import warnings

import numpy as np
import pandas as pd
from harness import table
from joblib import Parallel, delayed
from scipy import stats

import gifi

#: The category probabilities, and the population eigenvalue of Table 3.1.
DISCRETIZATIONS = {
    "optimal": ([0.1067, 0.2444, 0.2978, 0.2444, 0.1067], 0.5222),
    "pseudo-optimal": ([0.1, 0.2, 0.4, 0.2, 0.1], 0.5183),
    "U-shape": ([0.3, 0.15, 0.1, 0.15, 0.3], 0.4938),
    "equal": ([0.2] * 5, 0.5160),
    "skew": ([0.45, 0.25, 0.15, 0.1, 0.05], 0.4981),
}


def sample(n: int, shares: list[float], seed: int, correlation: float = 0.5, m: int = 9) -> pd.DataFrame:
    rng = np.random.default_rng([seed, n])
    values = np.sqrt(correlation) * rng.standard_normal((n, 1)) + np.sqrt(1 - correlation) * rng.standard_normal((n, m))
    return pd.DataFrame(1 + np.digitize(values, stats.norm.ppf(np.cumsum(shares)[:-1])))


def study() -> None:
    rows = []
    for name, (shares, population) in DISCRETIZATIONS.items():
        for n in (100, 1000, 10_000):
            result = gifi.bootstrap(gifi.MCA(1), sample(n, shares, len(rows)), 200)
            pseudo = result.pseudo_values("eigenvalues")["dim1"] / 9
            steps = [np.diff(points["dim1"]) for points in result.model.quantifications_.values()]
            reversed_ = sum(int((own * np.sign(own.sum()) < 0).sum()) for own in steps)
            rows.append(
                [
                    name,
                    f"{n:,}",
                    population,
                    f"{result.model.inertia_[0]:.4f}",
                    f"{pseudo.mean():.4f}",
                    f"{pseudo.var():.1e}",
                    reversed_,
                ]
            )
    table(
        [
            "discretization",
            "n",
            "population",
            "sample",
            "mean pseudo-value",
            "its variance",
            "steps out of order, of 36",
        ],
        rows,
    )


def scenario(n: int, seed: int, tied: bool) -> pd.DataFrame:
    """With ``tied``, categories 2 and 3 are one category, split at random: their true quantifications are equal."""
    frame = sample(n, DISCRETIZATIONS["equal"][0], seed, m=6)
    coins = np.random.default_rng(seed).integers(2, 4, frame.shape)
    return frame.mask(frame.isin([2, 3]), coins) if tied else frame


def covered(level: str, n: int, seed: int, tied: bool, truths: tuple) -> list[float]:
    warnings.simplefilter("ignore", gifi.GifiWarning)
    result = gifi.bootstrap(gifi.CATPCA(1, levels=level), scenario(n, seed, tied), 400, random_state=seed)
    found = [
        ((own["lower"] <= np.array(true)) & (np.array(true) <= own["upper"])).mean()
        for own, true in zip((result.eigenvalues, result.loadings, result.quantifications), truths)
    ]
    replicates = result.replicates("quantifications")
    step = (replicates.xs(3, axis=1, level=1) - replicates.xs(2, axis=1, level=1)).quantile([0.025, 0.975])
    true_step = 0.0 if tied else truths[2].loc[3].mean() - truths[2].loc[2].mean()
    corrected = result.eigenvalues.iloc[0]
    found.insert(1, abs(corrected["bias_corrected"] - truths[0][0]) <= 1.96 * corrected["se"])
    return [*found, ((step.iloc[0] <= true_step + 1e-9) & (true_step - 1e-9 <= step.iloc[1])).mean()]


def percent(outcomes: np.ndarray) -> list[str]:
    """Each column's mean, with its Monte Carlo standard error."""
    return [f"{100 * own.mean():.1f} ± {100 * stats.sem(own):.1f}" for own in np.array(outcomes, dtype=float).T]


def coverage(repeats: int) -> None:
    rows = []
    for level, n, tied in (
        ("numerical", 500, False),
        ("ordinal", 100, False),
        ("ordinal", 500, False),
        ("nominal", 500, False),
        ("ordinal", 500, True),
    ):
        population = gifi.CATPCA(1, levels=level).fit(scenario(4_000_000, 0, tied))
        truths = population.eigenvalues_, population.loadings_["dim1"], pd.concat(population.quantifications_.values())
        outcomes = Parallel(-1)(delayed(covered)(level, n, seed, tied, truths) for seed in range(repeats))
        rows.append([level + ", two categories tied" * tied, n, *percent(outcomes)])
    table(
        [
            f"% coverage of 95% intervals, {repeats} samples",
            "n",
            "eigenvalue",
            "the same, bias-corrected",
            "loadings",
            "quantifications",
            "step from 2 to 3",
        ],
        rows,
    )


def rejected(seed: int) -> list[bool]:
    warnings.simplefilter("ignore", gifi.GifiWarning)
    shares, model = DISCRETIZATIONS["skew"][0], gifi.CATPCA(1)
    noise = sample(200, shares, seed, 0.0, 5)
    mixed = sample(200, shares, seed + 10**6, m=3).assign(idle=noise[0])
    return [
        gifi.permutation_test(model, noise, 39, variables=False, random_state=seed).p_value <= 0.05,
        gifi.permutation_test(model, mixed, 39, random_state=seed).p_values["idle"] <= 0.05,
        gifi.parallel_analysis(model, noise, random_state=seed).n_components > 0,
    ]


def main(repeats: int = 200) -> None:
    warnings.simplefilter("ignore", gifi.GifiWarning)
    study()
    coverage(repeats)
    false_alarms(repeats)


def false_alarms(repeats: int) -> None:
    outcomes = Parallel(-1)(delayed(rejected)(seed) for seed in range(2 * repeats))
    header = [
        f"% false alarms, {2 * repeats} samples of 200",
        "whole solution, at 5%",
        "an unrelated variable, at 5%",
        "parallel analysis, at 1%",
    ]
    table(header, [["ordinal, skewed items", *percent(outcomes)]])
