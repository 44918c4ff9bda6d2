"""Timing, data and peers for the benchmarks."""

import importlib.util
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import gifi

#: A peer that takes longer is stopped, and its time counts as this lower bound.
PATIENCE = 120


class Timed(NamedTuple):
    name: str
    seconds: float
    #: What the job reached, where fits can be compared. Higher is better.
    fit: float | None = None
    stopped: bool = False


def timed(name: str, job: Callable[[], Any], fit: Callable[[Any], float] | None = None, warm: bool = True) -> Timed:
    """The median of runs that fill two seconds; at least three, unless one takes over five seconds."""
    times = []
    if warm:
        job()
    while sum(times) < 2 or (len(times) < 3 and min(times) < 5):
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
    return Timed(name, float(np.median(times)), None if fit is None else float(fit(result)))


def installed(module: str) -> bool:
    return importlib.util.find_spec(module) is not None


@cache
def has_r(package: str) -> bool:
    command = ["Rscript", "-e", f"library({package})"]
    return bool(shutil.which("Rscript")) and subprocess.run(command, capture_output=True).returncode == 0


def in_r(package: str, frame: pd.DataFrame, call: str, fit: str = "NA") -> list[Timed]:
    """Time ``call`` on the data frame ``d``, inside R and by the same rule. Empty if the package is not installed."""
    if not has_r(package):
        return []
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(Path(folder, "data.csv"), index=False)
        program = f"""library({package}); d <- read.csv("data.csv"); set.seed(1); times <- c()
            while (sum(times) < 2 || (length(times) < 3 && min(times) < 5))
                times <- c(times, system.time(r <- {call})[[3]])
            cat("\\n", median(times), {fit})"""
        try:
            done = subprocess.run(
                ["Rscript", "-e", program], cwd=folder, capture_output=True, text=True, timeout=PATIENCE
            )
        except subprocess.TimeoutExpired:
            return [Timed(f"R {package}", PATIENCE, stopped=True)]
    if done.returncode:
        print(f"R {package} failed: {done.stderr.strip()[-300:]}")
        return []
    seconds, value = done.stdout.split()[-2:]
    return [Timed(f"R {package}", float(seconds), None if value == "NA" else float(value))]


def reference(name: str) -> pd.DataFrame | None:
    folder = os.environ.get("GIFI_REFERENCE_DATA")
    return gifi.read(Path(folder, "data", f"{name}.csv")) if folder else None


def latent(n: int, m: int, seed: int = 0) -> Any:
    """Columns that measure three factors in turn."""
    rng = np.random.default_rng(seed)
    factors = rng.standard_normal((3, n))
    return (factors[j % 3] + 0.8 * rng.standard_normal(n) for j in range(m))


def items(n: int, m: int = 30, seed: int = 0) -> pd.DataFrame:
    """Five-point items, as int64."""
    return pd.DataFrame({f"q{j}": 1 + np.digitize(x, [-1.4, -0.5, 0.4, 1.3]) for j, x in enumerate(latent(n, m, seed))})


def seconds_text(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def table(header: list[str], rows: list[list[Any]]) -> None:
    """Print a Markdown table."""
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
