"""The bootstrap of CATPCA, MCA, CATREG, OVERALS and logistic PCA."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gifi import limits
from gifi.data.types import Column, Data
from gifi.errors import DataError, ParameterError
from gifi.models import CATPCA, CATREG, MCA, OVERALS, LogisticPCA, refitting
from gifi.notices import unconverged_warning, warn
from gifi.resampling.bootstrap_result import BootstrapResult
from gifi.resampling.draws import bootstrap_weights
from gifi.resampling.other_replicates import LogisticReplicator, SetReplicator
from gifi.resampling.replicates import ComponentReplicator, RegressionReplicator, Replicate, Replicator, Statistics
from gifi.resampling.running import replicated
from gifi.resampling.setup import COMPONENT_MODELS, Setup, set_up
from gifi.support.arrays import Ints
from gifi.support.checks import check_float, check_int, one_of
from gifi.support.seeds import Seed, generator

_ALIGNMENTS = {"calibrated": "reflection", "percentile": "procrustes"}


def bootstrap(
    model: CATPCA | MCA | CATREG | OVERALS | LogisticPCA,
    frame: Data,
    n_resamples: int = 1000,
    *,
    outcome: "Column | None" = None,
    confidence: float = 0.95,
    interval: str = "calibrated",
    balanced: bool = True,
    align: str = "auto",
    objects: bool = False,
    sample_weight: "Column | None" = None,
    weight_type: str = "sampling",
    clusters: "Column | None" = None,
    strata: "Column | None" = None,
    random_state: Seed = 0,
    n_jobs: int | None = None,
) -> BootstrapResult:
    """Standard errors, confidence intervals and ellipses, from refitting the model on resamples of the rows.

    Discretization and imputation are done once, on the full data.

    Parameters
    ----------
    model : CATPCA, MCA, CATREG, OVERALS or LogisticPCA
        It is cloned and fitted.
    frame : frame or array
    n_resamples : int
    outcome : array-like or column name
        For CATREG.
    confidence : float
    interval : {"calibrated", "percentile"}
        For ``lower`` and ``upper``. Calibrated intervals remove the bias that optimal scaling gives to eigenvalues,
        loadings, correlations and coefficients, and allow for unrotated axes that the data do not fix. Percentile
        intervals are those of SPSS.
    balanced : bool
        Whether each row is drawn ``n_resamples`` times in all.
    align : {"auto", "procrustes", "reflection"}
        "procrustes" rotates each replicate towards the full solution, so the intervals leave out the uncertainty
        of the axes' directions. "reflection" keeps each replicate's own axes, or its own rotation, and only
        matches signs (and after a rotation, order). "auto" is reflection for calibrated intervals, and Procrustes for
        percentile ones.
    objects : bool
        Also score every row under each replicate.
    sample_weight : array-like or column name, optional
    weight_type : {"sampling", "frequency"}
        A row with a sampling weight is one respondent, and is drawn with its weight. A row with a frequency
        weight stands for that many respondents, who are drawn one by one.
    clusters, strata : array-like or column name, optional
        Draw whole clusters; draw within each stratum.
    random_state : int, generator or None
    n_jobs : int, optional
        Processes, as in joblib. It changes no result.

    Returns
    -------
    BootstrapResult

    Examples
    --------
    >>> import gifi
    >>> items = gifi.datasets.anes96()[["selfLR", "ClinLR", "DoleLR", "PID"]]
    >>> result = gifi.bootstrap(gifi.CATPCA(2), items, n_resamples=200)
    >>> result.loadings.loc[("PID", "dim1"), ["estimate", "se", "lower", "upper"]].size
    4
    """
    n_resamples = check_int("n_resamples", n_resamples, 2)
    confidence = check_float("confidence", confidence, 0.5, 1 - 1e-9)
    one_of("interval", interval, tuple(_ALIGNMENTS))
    if isinstance(model, LogisticPCA):
        if align == "reflection":
            raise ParameterError("The likelihood of logistic PCA fixes no axes to reflect. Leave out align.")
        align = "procrustes" if align == "auto" else align
    if one_of("align", align, ("auto", "procrustes", "reflection")) == "auto":
        align = _ALIGNMENTS[interval]
    setup = set_up(
        "bootstrap",
        model,
        frame,
        kinds=(*COMPONENT_MODELS, CATREG, OVERALS, LogisticPCA),
        outcome=outcome,
        sample_weight=sample_weight,
        groupings={"clusters": clusters, "strata": strata},
    )
    if setup.is_regression and objects:
        raise ParameterError("A regression has no object scores. Leave objects=False.")
    if objects and not isinstance(model, COMPONENT_MODELS):
        raise ParameterError("The bootstrap of object scores is for CATPCA and MCA. Leave objects=False.")
    sample = setup.rows()
    draws = generator(random_state)
    weights = bootstrap_weights(sample, n_resamples, draws, bool(balanced), weight_type, **setup.groupings)

    fitted = setup.fitted()
    replicator = _replicator(fitted, setup, align, objects)
    _check_size(replicator.estimates, n_resamples)
    replicates = replicated(
        replicator,
        weights,
        total=n_resamples,
        n_rows=sample.n_rows,
        n_jobs=n_jobs,
        title="Bootstrap",
        prepare=replicator.samples,
    )
    collected = _collect(replicates, replicator, n_resamples)
    return BootstrapResult(
        model=fitted,
        confidence=confidence,
        counts=collected.counts,
        description=_description(setup, n_resamples, balanced, weight_type, align),
        warnings=[*fitted.warnings_, *_weight_warnings(setup, weight_type), *_warnings(collected.counts)],
        interval=interval,
        align=align,
        _estimates=replicator.estimates,
        _values=collected.values,
        _kept=replicator.kept,
        _lost=collected.times_lost,
    )


def _replicator(fitted: Any, setup: Setup, align: str, objects: bool) -> Replicator:
    if isinstance(fitted, COMPONENT_MODELS):
        return ComponentReplicator(fitted.solution_, refitting.component_settings(fitted, setup.data), align, objects)
    settings = refitting.settings_of(fitted, setup.data)
    if isinstance(fitted, OVERALS):
        return SetReplicator(fitted.solution_, settings, align)
    if isinstance(fitted, LogisticPCA):
        return LogisticReplicator(fitted.solution_, settings)
    return RegressionReplicator(fitted.solution_, settings)


def _check_size(estimates: Statistics, n_resamples: int) -> None:
    n_cells = n_resamples * sum(values.size for values in estimates.values())
    if n_cells > limits.REPLICATE_CELLS:
        raise DataError(
            f"The replicates would hold {n_cells:,} numbers, and the limit is {limits.REPLICATE_CELLS:,}. "
            "Use fewer resamples or categories, and objects=False."
        )


class _Collected(NamedTuple):
    #: With a first axis for the resamples.
    values: Statistics
    #: By category.
    times_lost: Ints
    counts: pd.Series


def _collect(replicates: Iterable[Replicate], replicator: Replicator, n_resamples: int) -> _Collected:
    values = {name: np.full((n_resamples, *estimate.shape), np.nan) for name, estimate in replicator.estimates.items()}
    times_lost = np.zeros(replicator.kept.size, dtype=int)
    counts = {"Resamples": n_resamples, "Lost a Category": 0, "Did Not Converge": 0, "Could Not Be Fitted": 0}
    for number, replicate in enumerate(replicates):
        times_lost += replicate.lost
        counts["Lost a Category"] += bool(replicate.lost.any())
        counts["Did Not Converge"] += not replicate.converged
        counts["Could Not Be Fitted"] += replicate.statistics is None
        for name, statistic in (replicate.statistics or {}).items():
            values[name][number] = statistic
    return _Collected(values, times_lost, pd.Series(counts, name="Count"))


def _weight_warnings(setup: Setup, weight_type: str) -> list[str]:
    has_frequencies = setup.is_regression and setup.model.weight_type == "frequency"
    if not has_frequencies or weight_type == "frequency" or setup.rows().weights is None:
        return []
    message = "The model has weight_type='frequency', and the bootstrap took the weights as sampling weights."
    return [warn(f"{message} Pass weight_type='frequency' to bootstrap too.")]


def _warnings(counts: pd.Series) -> list[str]:
    n_resamples = counts["Resamples"]
    n_failed = counts["Could Not Be Fitted"]
    warnings = unconverged_warning(counts["Did Not Converge"], n_resamples)
    if not n_failed:
        return warnings
    message = f"{n_failed:,} of {n_resamples:,} resamples had too few dimensions to be fitted or rotated."
    if n_failed > n_resamples - 2:
        raise DataError(f"{message} Ask for fewer components.")
    return [
        *warnings,
        warn(f"{message} The intervals leave them out, and so are too narrow. Ask for fewer components."),
    ]


def _description(setup: Setup, n_resamples: int, balanced: bool, weight_type: str, align: str) -> str:
    kind = "balanced bootstrap" if balanced and not setup.groupings else "bootstrap"
    parts = [f"{n_resamples:,} {kind} resamples"]
    if "clusters" in setup.groupings:
        parts.append("by cluster")
    if "strata" in setup.groupings:
        parts.append("within strata")
    if setup.rows().weights is not None:
        parts.append(f"with the weights taken as {weight_type} weights")
    if not setup.is_regression:
        parts.append("aligned by Procrustes rotation" if align == "procrustes" else "aligned by reflection")
    return ", ".join(parts)
