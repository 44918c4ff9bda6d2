"""How time and memory grow, and the cost of starting a process."""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from harness import items, latent, seconds_text, table, timed
from matplotlib.figure import Figure
from pyarrow import parquet
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import gifi

MEGABYTE = 10**6
_STREAM = """import gifi, re, sys, time
gifi.CATPCA(3).fit(gifi.datasets.anes96())
start = time.perf_counter()
gifi.CATPCA(3).fit(sys.argv[1])
print(time.perf_counter() - start, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])"""


def ordinal(frame: pd.DataFrame, weights: Any = None) -> Callable[[], Any]:
    return lambda: gifi.CATPCA(3, levels="ordinal").fit_transform(frame, sample_weight=weights)


def linear(frame: pd.DataFrame) -> Callable[[], Any]:
    return lambda: make_pipeline(StandardScaler(), PCA(3)).fit_transform(frame)


def peak(job: Callable[[], Any]) -> float:
    """The most memory that the job allocates, in bytes."""
    tracemalloc.start()
    job()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def at_most(
    job: str, ours: float, other: float, target: float, text: Callable[[float], str] = seconds_text
) -> list[Any]:
    return [
        job,
        text(ours),
        text(other),
        f"{ours / other:.2f}",
        f"{target:g}" + " **missed**" * bool(ours / other > target),
    ]


def megabytes(size: float) -> str:
    return f"{size / MEGABYTE:,.0f} MB"


def rows(picture: str | None) -> list[list[Any]]:
    sizes, ours, theirs = [10**power for power in range(3, 8)], [], []
    for n in sizes:
        frame = items(n)
        ours.append(timed("", ordinal(frame)).seconds)
        theirs.append(timed("", linear(frame)).seconds)
    if picture:
        ax = Figure((6, 3.8), layout="constrained").add_subplot()
        ax.loglog(sizes, theirs, "s--", color="#D55E00", label="StandardScaler and linear PCA")
        ax.loglog(sizes, ours, "o-", color="#0072B2", label="gifi, ordinal CATPCA")
        ax.set(xlabel="Rows, of 30 five-point items", ylabel="Seconds for fit_transform")
        ax.legend(frameon=False)
        ax.figure.savefig(picture, dpi=110)
    frame, rng = items(10**6), np.random.default_rng(0)
    holed = timed("", ordinal(frame.mask(rng.random(frame.shape) < 0.05), rng.uniform(0.5, 2, len(frame)))).seconds
    return [
        at_most("1,000,000 x 30, against StandardScaler and PCA", ours[3], theirs[3], 0.5),
        at_most("the same with weights and 5% missing, against complete", holed, ours[3], 3),
        at_most(
            "extra memory of that fit, against the int64 frame",
            peak(lambda: gifi.CATPCA(3).fit(frame)),
            frame.memory_usage().sum(),
            0.5,
            megabytes,
        ),
        at_most("1,000,000 rows, against 100,000", ours[3], ours[2], 11),
        at_most("10,000,000 rows, against 1,000,000", ours[4], ours[3], 11),
    ]


def from_parquet(millions: int = 50) -> list[list[Any]]:
    def only_read() -> None:
        for batch in parquet.ParquetFile(path).iter_batches(500_000):
            batch.to_pandas()

    with tempfile.TemporaryDirectory() as folder:
        path, parts = (
            Path(folder, "items.parquet"),
            [pa.Table.from_pandas(items(10**6, seed=seed).astype("int8")) for seed in range(5)],
        )
        with parquet.ParquetWriter(path, parts[0].schema) as writer:
            for number in range(millions):
                writer.write_table(parts[number % 5])
        reading = timed("", only_read, warm=False).seconds
        seconds, kilobytes = map(
            float, subprocess.check_output([sys.executable, "-c", _STREAM, path], text=True).split()
        )
    return [
        at_most(f"{millions} million rows from Parquet, against only reading them", seconds, reading, 2),
        at_most("memory of that whole process, against 1 GB", 1024 * kilobytes, 1000 * MEGABYTE, 1, megabytes),
    ]


def processes() -> list[list[Any]]:
    def process(*arguments: Any, **environment: str) -> Callable[[], Any]:
        return lambda: subprocess.run(
            [sys.executable, *arguments], env=os.environ | environment, check=True, capture_output=True
        )

    with tempfile.TemporaryDirectory() as folder:
        gifi.datasets.anes96().to_csv(path := Path(folder, "anes.csv"), index=False)
        ours = timed("", process("-m", "gifi", "catpca", path)).seconds
        imports = timed("", process("-c", "import pandas, sklearn, numba")).seconds
        start = time.perf_counter()
        process("-m", "gifi", "catpca", path, NUMBA_CACHE_DIR=folder)()
        compiling = time.perf_counter() - start - ours
    return [
        at_most("gifi catpca on a small file, against importing pandas, scikit-learn and Numba", ours, imports, 1.5),
        at_most("compiling for the first fit, against 20 s", compiling, 20, 1),
    ]


def growth() -> list[list[Any]]:
    """What ten times the size costs. The table has an entry per pair of categories, so it may grow a hundredfold."""

    def graded(m: int, k: int) -> pd.DataFrame:
        return pd.DataFrame({j: pd.qcut(x, k, labels=False) for j, x in enumerate(latent(20_000, m))})

    def wide(m: int) -> Callable[[], Any]:
        frame = items(100, m)
        outcome = frame.iloc[:, :3].sum(axis=1) + np.random.default_rng(0).standard_normal(100)
        return lambda: gifi.regularization_path(gifi.CATREG(), frame, outcome=outcome)

    def logistic(n: int) -> Callable[[], Any]:
        frame = items(n, 20)
        return lambda: gifi.LogisticPCA(2, max_iter=20).fit(frame)

    pairs = {
        "CATPCA, 100 to 1,000 variables": (ordinal(graded(100, 5)), ordinal(graded(1000, 5))),
        "CATPCA, 1,000 to 10,000 variables": (ordinal(items(2000, 1000)), ordinal(items(2000, 10_000))),
        "CATPCA, 10 to 100 categories": (ordinal(graded(30, 10)), ordinal(graded(30, 100))),
        "CATPCA, 100 to 1,000 categories": (ordinal(graded(30, 100)), ordinal(graded(30, 1000))),
        "lasso path on 100 rows, 500 to 5,000 predictors": (wide(500), wide(5000)),
        "20 iterations of LogisticPCA, 2,000 to 20,000 rows": (logistic(2000), logistic(20_000)),
    }
    found = []
    for job, jobs in pairs.items():
        (small, large), (least, most) = (timed("", own).seconds for own in jobs), map(peak, jobs)
        found.append(
            [job, f"{seconds_text(small)} to {seconds_text(large)}", f"{large / small:.1f}", f"{most / least:.1f}"]
        )
    return found


def main(picture: str | None = None) -> None:
    warnings.simplefilter("ignore", gifi.GifiWarning)
    table(["job", "gifi", "against", "ratio", "at most"], rows(picture) + from_parquet() + processes())
    table(["ten times the size", "time", "time ratio", "memory ratio"], growth())
