"""gifi beside the peers that are installed. Each time is of the whole call, from a frame to the result."""

import multiprocessing
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from harness import PATIENCE, Timed, in_r, installed, items, latent, reference, seconds_text, table, timed

import gifi

Row = list[Any]


def row(job: str, ours: Timed, peers: list[Timed], target: float) -> Row:
    if not peers:
        return [job, seconds_text(ours.seconds), "none installed", "", f"{target:g}", ""]
    times = ", ".join(f"{peer.name} {'> ' * peer.stopped}{seconds_text(peer.seconds)}" for peer in peers)
    fastest = min(peers, key=lambda peer: peer.seconds)
    ratio, fits = fastest.seconds / ours.seconds, [peer.fit for peer in peers if peer.fit is not None]
    agreement = ""
    if fits and ours.fit is not None:
        agreement = f"{ours.fit:.4f} / {max(fits):.4f}" + " **worse**" * bool(
            ours.fit < max(fits) - 1e-4 * abs(max(fits))
        )
    shown = f"{'> ' * fastest.stopped}{ratio:,.0f}" if ratio >= 10 else f"{ratio:.2f}"
    return [
        job,
        seconds_text(ours.seconds),
        times,
        shown,
        f"{target:.3g}" + " **missed**" * (ratio < target),
        agreement,
    ]


def _pygifi(frame: pd.DataFrame, p: int, splines: bool) -> Timed:
    import pygifi

    warnings.simplefilter("ignore")
    options = {"degrees": 2, "knots": pygifi.knots_gifi(frame, "Q", 2), "ordinal": True} if splines else {}
    return timed(
        "pyGifi",
        lambda: pygifi.Princals(p, **options).fit(frame),
        lambda model: np.sum(model.result_["evals"][:p]),
        len(frame) < 5000,
    )


def princals(frame: pd.DataFrame, p: int, splines: bool = False) -> list[Timed]:
    options = ", degrees=2, knots=knotsGifi(d, 'Q', 2), ordinal=TRUE" if splines else ""
    found = in_r("Gifi", frame, f"princals(d, {p}{options})", f"sum(r$evals[1:{p}])")
    if installed("pygifi"):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            try:
                found.append(pool.apply_async(_pygifi, (frame, p, splines)).get(PATIENCE))
            except multiprocessing.TimeoutError:
                found.append(Timed("pyGifi", PATIENCE, stopped=True))
            except Exception as error:  # A peer that cannot do the job is reported, and left out.
                print(f"pyGifi failed: {error!r}")
    return found


def catpca(job: str, frame: pd.DataFrame, p: int, target: float, level: str = "ordinal") -> Row:
    ours = timed("gifi", lambda: gifi.CATPCA(p, levels=level).fit(frame), lambda model: model.eigenvalues_.sum())
    return row(job, ours, princals(frame, p, level != "ordinal"), target)


def surveys() -> Iterator[Row]:
    ehd, icf, bfi, marketing = map(reference, ("ehd", "icf", "bfi", "marketing"))
    if ehd is None or icf is None or bfi is None or marketing is None:
        print("GIFI_REFERENCE_DATA is not set, so the surveys are left out.\n")
        return
    bfi, marketing = bfi.iloc[:, :25].dropna().astype(int), marketing.dropna().astype(int)
    yield catpca("ehd, ordinal, 2 components", ehd, 2, 100)
    yield catpca("icf, ordinal, 2 components", icf.iloc[:, :67], 2, 100)
    yield catpca("bfi, ordinal, 5 components", bfi, 5, 100)

    three = [
        peer._replace(name="3 R princals fits", seconds=3 * peer.seconds, fit=None)
        for peer in in_r("Gifi", bfi, "princals(d, 5)")
    ]
    yield row("bfi, compare_levels, 5 components", timed("gifi", lambda: gifi.compare_levels(bfi, 5)), three, 1)
    yield row(
        "bfi, 1,000 bootstrap replicates", timed("gifi", lambda: gifi.bootstrap(gifi.CATPCA(5), bfi).loadings), three, 1
    )

    ordinal = ["Age", "Edu", "Lived", "Household", "Householdu18"]
    model = gifi.CATREG(levels={**dict.fromkeys(ordinal, "ordinal"), "*": "nominal"})
    flags = ", ".join(str(name in ordinal).upper() for name in marketing.columns[1:])
    call = f"morals(d[, -1], d[, 1], knotsGifi(d[, -1], 'D'), knotsGifi(d[, 1], 'D'), -1, -1, c({flags}))"
    morals = in_r("Gifi", marketing, call, "r$smc")
    yield row(
        "marketing, CATREG",
        timed("gifi", lambda: model.fit(marketing, "Income"), lambda own: own.r_squared_),
        morals,
        300,
    )
    yield row(
        "marketing, 50 lassos x 10 folds, against one fit",
        timed("gifi", lambda: gifi.select_regularization(model, marketing, outcome="Income", cv=10)),
        morals,
        10,
    )

    for name, aspect, theirs, value in (
        ("largest eigenvalue", gifi.aspects.SumOfEigenvalues(1), "aspectEigen", "r$eigencor[1]"),
        (
            "sum of SMCs",
            gifi.aspects.SumOfSquaredMultipleCorrelations(),
            "aspectSumSMC",
            "sum(1 - 1 / diag(solve(r$cormat)))",
        ),
    ):
        ours = timed(
            "gifi", lambda aspect=aspect: gifi.AspectScaling(aspect, levels="nominal").fit(bfi), lambda own: own.value_
        )
        yield row(f"bfi, aspect: {name}", ours, in_r("aspect", bfi, f"corAspect(d, '{theirs}')", value), 10)


def simulated() -> Iterator[Row]:
    frame = items(100_000)
    yield catpca("100,000 x 30, ordinal, 3 components", frame, 3, 400)
    peers = []
    if installed("prince"):
        import prince

        texts = frame.astype("category")
        peers.append(
            timed(
                "prince",
                lambda: prince.MCA(3, random_state=0).fit(texts),
                lambda model: model.eigenvalues_.sum(),
                False,
            )
        )
    yield row(
        "100,000 x 30, MCA",
        timed("gifi", lambda: gifi.MCA(3).fit(frame), lambda model: model.inertia_.sum()),
        peers,
        50,
    )
    yield catpca("5,000 x 500, ordinal", items(5000, 500), 3, 20)
    continuous = pd.DataFrame({f"x{j}": np.exp(x / 2) for j, x in enumerate(latent(100_000, 20))})
    yield catpca("100,000 x 20 continuous, splines", continuous, 3, 20, "spline_ordinal")


def main() -> None:
    warnings.simplefilter("ignore", gifi.GifiWarning)
    for jobs in (surveys, simulated):
        table(["job", "gifi", "peers", "times faster", "target", "fit: gifi / best peer"], list(jobs()))
