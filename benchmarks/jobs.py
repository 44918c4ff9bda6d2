"""The jobs that people wait for, each against a yardstick that is timed in the same run.

The unit U is a plain NumPy Horn test on the complete rows of bfi. Name parts of this file to run only those.
"""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from harness import has_r, in_r, items, latent, reference, seconds_text, table, timed

import gifi
from gifi.levels import penalized
from gifi.resampling.folds import make_folds
from gifi.resampling.grids import PenaltyGrid
from gifi.resampling.learners import ComponentLearner
from gifi.resampling.setup import set_up

Row = list[str]


Job = Callable[[], Any]
# The speed of a shared machine drifts, so a job and its yardstick take turns, at least so often and for so long.
_TURNS = 5
_SECONDS = 4


def row(job: str, ours: float, ratio: float, target: float, yardstick: str) -> Row:
    return [job, seconds_text(ours), f"{ratio:.3g} {yardstick}", f"{target:g}" + " **missed**" * bool(ratio > target)]


def once(job: Job) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def in_turns(*jobs: Job) -> np.ndarray:
    """The seconds of each job, by turn. A first turn, which may compile, is left out."""
    times: list[list[float]] = []
    while len(times) <= _TURNS or np.sum(times[1:]) < _SECONDS:
        times.append([once(job) for job in jobs])
    return np.transpose(times[1:])


def at_most(name: str, job: Job, other: Job, target: float, yardstick: str = "U") -> Row:
    ours, theirs = in_turns(job, other)
    return row(name, np.median(ours), np.median(ours / theirs), target, yardstick)


def horn(values: np.ndarray) -> None:
    draws = np.random.default_rng(0)
    for _ in range(199):
        permuted = np.column_stack([draws.permutation(column) for column in values.T])
        np.linalg.eigvalsh(np.corrcoef(permuted, rowvar=False))


def model() -> gifi.CATPCA:
    return gifi.CATPCA(5, rotation="varimax")


def resampling(bfi: pd.DataFrame, unit: Job) -> Iterator[Row]:
    yield at_most("`parallel_analysis`", lambda: gifi.parallel_analysis(model(), bfi), unit, 3)
    yield at_most("`permutation_test`", lambda: gifi.permutation_test(model(), bfi), unit, 22)
    yield at_most("`bootstrap`", lambda: gifi.bootstrap(model(), bfi).loadings, unit, 6)


def penalties(bfi: pd.DataFrame, unit: Job) -> Iterator[Row]:
    ehd = reference("ehd")
    call = "ordPCA(d + 1, 2, 10^seq(4, -4, by=-0.1), Ks=rep(5, 20), constr=rep(TRUE, 20), CV=TRUE, k=5)"

    def select() -> None:
        penalized._spectrum.cache_clear()  # A user's first call on these data finds nothing there.
        gifi.select_penalty(gifi.CATPCA(2), ehd, lams=np.logspace(-4, 4, 81))

    ours = []
    ratios = []
    for _ in range(3):
        ours.append(timed("", select).seconds)
        ratios += [peer.seconds / ours[-1] for peer in in_r("ordPens", ehd, call)]
    if ratios:
        ratio = np.median(ratios)
        faster = f"{ratio:.0f} times faster than R ordPens"
        target = "100" + " **missed**" * bool(ratio < 100)
        yield ["81 penalties x 5 folds on ehd", seconds_text(np.median(ours)), faster, target]


def logistic(bfi: pd.DataFrame, unit: Job) -> Iterator[Row]:
    yield at_most("`LogisticPCA(5)`", lambda: gifi.LogisticPCA(5).fit(bfi), unit, 16)


def report(bfi: pd.DataFrame, unit: Job) -> Iterator[Row]:
    fitted = model().fit(bfi)
    with tempfile.TemporaryDirectory() as folder:
        yield at_most("`write_report`", lambda: gifi.write_report(fitted, Path(folder, "r.html")), unit, 11)


def continuous(bfi: pd.DataFrame, unit: Job) -> Iterator[Row]:
    frame = pd.DataFrame({f"x{j}": np.exp(x / 2) for j, x in enumerate(latent(100_000, 20))})

    def fit() -> None:
        gifi.CATPCA(3).fit(frame)

    yield at_most("`CATPCA(3)` on 100,000 x 20 continuous columns", fit, unit, 2)
    fits, few, more = in_turns(fit, *(partial(gifi.bootstrap, gifi.CATPCA(3), frame, count) for count in (2, 8)))
    replicates = (more - few) / 6
    yield row("a replicate of those", np.median(replicates), np.median(replicates / fits), 1, "fits")
    setup = set_up("a fold", gifi.CATPCA(3), frame, kinds=(gifi.CATPCA,))
    learner = ComponentLearner(setup)
    fold = make_folds(setup, 5, 1, 0)[0]
    grid = PenaltyGrid(learner.layout, np.ones(1))
    yield at_most("a fold of those", lambda: learner.cross_validated(grid, [fold]), fit, 1, "fits")


def wide(bfi: pd.DataFrame, unit: Job) -> Iterator[Row]:
    many, few = (partial(gifi.CATPCA(3).fit_transform, items(20_000, count)) for count in (1000, 100))
    yield at_most("1,000 items at 20,000 rows", many, few, 40, "times 100 items")


def processes(bfi: pd.DataFrame, unit: Job) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:

        def process(*command: str, **environment: str) -> Job:
            return partial(
                subprocess.run, command, cwd=folder, env=os.environ | environment, check=True, capture_output=True
            )

        bfi.to_csv(Path(folder, "bfi.csv"), index=False)
        program = (sys.executable, "-m", "gifi")
        catpca = (*program, "catpca", "bfi.csv", "--dimensions", "5")
        if has_r("Gifi"):
            script = process("Rscript", "-e", 'print(Gifi::princals(read.csv("bfi.csv"), 5)$loadings)')
            yield at_most("`gifi catpca`, the whole process", process(*catpca), script, 0.7, "times the R script")

            def first_run() -> None:
                process(*catpca, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder))()

            yield at_most("the same, first run", first_run, script, 4, "times the R script")
        analyze = (*program, "analyze", "bfi.csv")
        jobs = ((*catpca, "--report", "r.html"), (*analyze, "--report", "r.html"), analyze)
        with_report, *times = in_turns(*(process(*command) for command in jobs))
        for ours, formats in zip(times, ("HTML", "HTML, Word and LaTeX")):
            ratio = np.median(ours / with_report)
            yield row(f"`gifi analyze`, to {formats}", np.median(ours), ratio, 2.5, "times `gifi catpca --report`")


PARTS = (resampling, penalties, logistic, report, continuous, wide, processes)


def main(*names: str) -> None:
    warnings.simplefilter("ignore", gifi.GifiWarning)
    bfi = reference("bfi")
    if bfi is None:
        print("GIFI_REFERENCE_DATA is not set, so the whole jobs are left out.\n")
        return
    bfi = bfi.iloc[:, :25]
    complete = bfi.dropna().to_numpy(dtype=float)
    unit = partial(horn, complete)
    print(f"U = {seconds_text(timed('', unit).seconds)}\n")
    rows = [row for part in PARTS if not names or part.__name__ in names for row in part(bfi, unit)]
    table(["job", "time", "ratio", "target"], rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
