"""The simulation of Hoshiyar, Kiers and Gertheiss: how well each level recovers known quantifications.

Twenty five-point items measure five factors, with error variance 0.2. The paper gives the shapes but not its cut
points. Here they are an even grid of four, bent by each shape and laid over the middle of the latent range. The
true quantification of a category is the mean latent value in it.
"""

import warnings
from functools import cache

import numpy as np
import pandas as pd
from harness import table
from joblib import Parallel, delayed
from scipy import stats

import gifi

_GRID = np.array([0.2, 0.4, 0.6, 0.8])
#: The number of items, and the cut points on the standard normal.
SHAPES = {
    "V": (6, np.array([-0.7, 0.4])),
    "S": (5, np.array([-1.05, -0.7, 0.7, 1.05])),
    "linear": (4, 5 * _GRID - 2.5),
    "square root": (3, 5.6 * np.sqrt(_GRID) - 3.9),
    "quadratic": (2, 4.4 * _GRID**2 - 1.15),
}
SHAPE_OF = [shape for shape, (count, _) in SHAPES.items() for _ in range(count)]


def sample(n: int, seed: int) -> pd.DataFrame:
    rng, columns = np.random.default_rng([seed, n]), []
    for shape, (count, cuts) in SHAPES.items():
        factor = rng.standard_normal(n)
        for _ in range(count):
            step = np.digitize((factor + np.sqrt(0.2) * rng.standard_normal(n)) / np.sqrt(1.2), cuts)
            columns.append(3 + step * rng.choice([-1, 1], n) if shape == "V" else 1 + step)
    return pd.DataFrame(np.transpose(columns))


@cache
def truth(shape: str) -> tuple[np.ndarray, np.ndarray]:
    """The standardized quantification, and the category probabilities."""
    edges = np.concatenate([[-np.inf], SHAPES[shape][1], [np.inf]])
    shares = np.diff(stats.norm.cdf(edges))
    means = -np.diff(stats.norm.pdf(edges)) / shares
    if shape == "V":
        means, shares = means[[2, 1, 0, 1, 2]], shares[[2, 1, 0, 1, 2]] * [0.5, 0.5, 1, 0.5, 0.5]
    return means / np.sqrt(shares @ means**2), shares


def errors(model: gifi.CATPCA) -> np.ndarray:
    """Each variable's root mean squared error, up to sign, over the categories that occur."""
    found = []
    for name, shape in enumerate(SHAPE_OF):
        fitted, (true, shares) = model.quantifications_[name].reindex(range(1, 6)), truth(shape)
        found.append(min(np.sqrt(np.nansum(shares * (sign * fitted - true) ** 2)) for sign in (1, -1)))
    return np.array(found)


def once(n: int, seed: int) -> tuple[dict[str, np.ndarray], list[str]]:
    warnings.simplefilter("ignore", gifi.GifiWarning)
    frame = sample(n, seed)
    comparison = gifi.compare_levels(frame, 5, random_state=seed)
    levels = {name: name for name in ("numerical", "spline_ordinal", "ordinal", "nominal")}
    levels |= {
        f"penalized_nominal, lam {lam:g}": gifi.Penalized(lam, False)
        for lam in ((0.1, 2, 5) if n == 100 else (0.1, 5, 10))
    }
    levels |= {"penalized, lam 0.1": gifi.Penalized(0.1), "recommended": comparison.recommended}
    return {
        name: errors(gifi.CATPCA(5, levels=level).fit(frame)) for name, level in levels.items()
    }, comparison.variables["recommended"].tolist()


def main(repeats: int = 100) -> None:
    for n in (100, 500):
        results = Parallel(-1)(delayed(once)(n, seed) for seed in range(repeats))
        rows = [
            [
                name,
                *(f"{np.mean([own[name][np.equal(SHAPE_OF, shape)] for own, _ in results]):.3f}" for shape in SHAPES),
            ]
            for name in results[0][0]
        ]
        advice = np.array([own for _, own in results])
        for title, names in (("numerical", ["numerical"]), ("non-monotone", ["penalized_nominal", "nominal"])):
            shares = [np.isin(advice[:, np.equal(SHAPE_OF, shape)], names).mean(axis=1) for shape in SHAPES]
            rows.append(
                [f"% recommended {title}", *(f"{100 * own.mean():.0f} ± {100 * stats.sem(own):.1f}" for own in shares)]
            )
        table([f"n = {n}, {repeats} samples", *SHAPES], rows)
