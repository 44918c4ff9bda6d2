"""CATREG."""

from functools import partial
from itertools import product
from typing import Any

import pandas as pd

from gifi import plot
from gifi.errors import DataError, SpssSyntaxError
from gifi.models import regression_tables
from gifi.models.catreg import CATREG
from gifi.report import Drawing
from gifi.resampling.bootstrap import bootstrap
from gifi.resampling.regularization import prediction_error, regularization_path, select_regularization
from gifi.spss import preparation, printing, saving, steps
from gifi.spss.plotting import Plots
from gifi.spss.printing import Requests
from gifi.spss.procedure import Procedure
from gifi.spss.saving import Saved
from gifi.spss.script import Traced, call
from gifi.spss.state import State
from gifi.spss.words import Cursor

_PRINT = "R COEFFICIENTS DESCRIPTIVES ANOVA HISTORY CORRELATIONS OCORRELATIONS QUANTIFICATIONS REGULARIZATION"
_STEPS = 1000


def catreg(state: State, cursor: Cursor) -> None:
    procedure = Procedure(
        state, cursor, "CATREG", preparation.SHARED + " INITIAL REGULARIZATION RESAMPLE", last_wins=True
    )
    printed = printing.requests(procedure.optional("PRINT"), _PRINT, "R COEFFICIENTS DESCRIPTIVES ANOVA")
    plotted = printing.requests(procedure.optional("PLOT"), "TRANSFORMATIONS RESIDUALS REGULARIZATION", "")
    listed = preparation.listed_variables(procedure)
    names = _analysis(procedure, listed)
    preparation.prepare(procedure, listed, names, regression=True)
    signs_file, resampling, outcome = _initial(procedure, names[1:]), _resample(procedure), names[0]
    regularized = procedure.optional("REGULARIZATION") and procedure.optional("REGULARIZATION").keyword(
        "NONE RIDGE LASSO ENET"
    )
    if (
        regularized
        and regularized != "NONE"
        and not _regularize(procedure, str(regularized), outcome, resampling, printed, plotted)
    ):
        procedure.notes.append(
            "With no /RESAMPLE and no supplementary objects no model is chosen, so only the path is given."
        )
        return procedure.hand_in(None)
    procedure.optional("REGULARIZATION").end()
    model = procedure.fit(CATREG, outcome)
    _print(procedure, model, printed, listed, outcome)
    if resampling is not None and "Chosen Models" not in procedure.tables:
        with procedure.keeping_warnings():
            error = state.script.let(
                f"{model.text}_error",
                call(prediction_error, model, procedure.frame, outcome=outcome, **resampling, **procedure.weights),
            )
        state.script.show(error)
        printing.copy(procedure, error.value.summary(), "Prediction Error")
    if signs_file is not None and "Sign Patterns" in model.value.summary():
        state.store(signs_file, call(steps.dataset, call(steps.sign_patterns, model)))
    Plots(procedure, model.value, plotted, listed).draw(plot.partial_residuals)
    _save(procedure, model, outcome)
    procedure.hand_in(model)


def _analysis(procedure: Procedure, listed: list[str]) -> list[str]:
    part, keywords = procedure.required("ANALYSIS"), "LEVEL DEGREE INKNOTS LAMBDA"
    levels: dict[str, Any] = {}
    names = [part.variable(listed, "on /VARIABLES")]
    outcome_level = preparation.scaling(part.group() or Cursor([], 0, ""), keywords, multiple=False)[0]
    part.expect("WITH")
    while part or not levels:
        own, inside = preparation.specified(part, listed, "on /VARIABLES")
        names += own
        levels |= dict.fromkeys(own, preparation.scaling(inside, keywords, multiple=False)[0])
    procedure.arguments |= {"levels": preparation.alike(levels), "outcome_level": outcome_level}
    return procedure.distinct(names)


def _initial(procedure: Procedure, predictors: list[str]) -> str | None:
    """Returns the file for the signs of a search."""
    part, file = procedure.optional("INITIAL"), None
    keyword = part.keyword("NUMERICAL RANDOM MULTISTART FIXSIGNS") if part else None
    if keyword == "MULTISTART":
        procedure.arguments["sign_search"] = True
        for inside in part.groups():
            if inside.accept("ALL"):
                procedure.arguments["sign_search"] = "all"
            elif inside.peek().kind == "number":
                inside.number("a percentage", 0, 100)
            elif inside:
                file = inside.target()
    elif keyword == "FIXSIGNS":
        row = part.required_group("the number of a start")
        patterns = procedure.state.fetch(part.required_group("a file or a dataset").target()).value
        signs = patterns.iloc[row.whole(1, len(patterns)) - 1].rename(str.upper)
        procedure.arguments["signs"] = {
            name: float(signs[name.upper()]) for name in predictors if signs.get(name.upper()) in (1, -1)
        }
        if not procedure.arguments["signs"]:
            raise DataError("The file of FIXSIGNS has no variable that is named as a predictor and holds 1 or -1.")
    part.end()
    return file


def _resample(procedure: Procedure) -> dict[str, Any] | None:
    part = procedure.optional("RESAMPLE")
    keyword = part.keyword("NONE CROSSVALIDATION BOOTSTRAP") if part else "NONE"
    inside = None if keyword == "NONE" else part.group()
    part.end()
    count, seed = (
        inside.whole(2, 10**5) if inside else 50 if keyword == "BOOTSTRAP" else 10,
        {"random_state": procedure.state.seed},
    )
    return (
        None
        if keyword == "NONE"
        else {"cv": count, **seed}
        if keyword == "CROSSVALIDATION"
        else {"method": "bootstrap", "n_resamples": count, **seed}
    )


def _grid(part: Cursor, step: float) -> list[float]:
    start, stop = 0.0, 1.0
    if part.peek().inside and part.peek().inside[0].kind == "number":
        inside = part.required_group("start, stop and increment")
        start = inside.number("a start", 0, 1e9)
        stop = inside.number("a stop", start, 1e9)
        step = inside.number("an increment", (stop - start) / _STEPS) or 1.0
        inside.end()
    return [round(start + number * step, 12) for number in range(int((stop - start) / step + 1e-9) + 1)]


def _regularize(
    procedure: Procedure,
    kind: str,
    outcome: str,
    resampling: dict[str, Any] | None,
    printed: Requests,
    plotted: Requests,
) -> bool:
    """Follow the path. If there is an error to choose by, set the penalties of the best model and return True."""
    part, state = procedure.optional("REGULARIZATION"), procedure.state
    grids = {
        "ridges": [0.0] if kind == "LASSO" else _grid(part, 0.1 if kind == "ENET" else 0.02),
        "lassos": [0.0] if kind == "RIDGE" else _grid(part, 0.02),
    }
    file = inside.target() if (inside := part.group()) else None
    part.end()
    function = regularization_path if resampling is None else select_regularization
    with procedure.keeping_warnings():
        step = call(
            function,
            call(CATREG, **procedure.arguments),
            procedure.frame,
            outcome=outcome,
            **grids,
            **(resampling or {}),
            **procedure.weights,
        )
    path = state.script.let(f"{procedure.model_name()}_path", step)
    state.script.show(path)
    printing.copy(
        procedure,
        path.value.summary(),
        "Chosen Models",
        *["Models", "Coefficient Path"] * ("REGULARIZATION" in printed or resampling is None),
    )
    if file is not None:
        state.store(
            file,
            call(steps.dataset, path.get("table").call("join", path.get("coefficients").call("add_prefix", "beta_"))),
        )
    if "REGULARIZATION" in plotted:
        for ridge in _plotted_ridges(plotted["REGULARIZATION"], grids["ridges"]) if kind == "ENET" else [None]:
            procedure.drawings.append(
                Drawing("Coefficient Paths", partial(plot.regularization_path, path.value, ridge=ridge))
            )
    if resampling is not None:
        procedure.arguments |= {"lasso": path.value.best_lasso, "ridge": path.value.best_ridge}
    elif any(weights.value.eq(0).any() for weights in procedure.weights.values()):
        _choose_by_test_cases(procedure, outcome, list(product(grids["lassos"], grids["ridges"])))
    return "lasso" in procedure.arguments


def _plotted_ridges(groups: list[Cursor], ridges: list[float]) -> list[Any]:
    chosen = []
    for inside in groups:
        while inside and not inside.accept("ALL"):
            chosen.append(inside.number("a ridge penalty"))
            if chosen[-1] not in ridges:
                raise SpssSyntaxError(
                    f"Found {chosen[-1]:g}. Expected one of the ridge penalties of ENET.", inside.peek().line
                )
    return chosen or ridges[:12]


def _choose_by_test_cases(procedure: Procedure, outcome: str, pairs: list[tuple[float, float]]) -> None:
    errors, weights = [], procedure.weights["sample_weight"].value
    with procedure.keeping_warnings(quiet=True):
        for lasso, ridge in pairs:
            table = (
                CATREG(**procedure.arguments, lasso=lasso, ridge=ridge)
                .fit(procedure.frame.value, outcome, weights)
                .summary()["Model Summary"]
            )
            if "Supplementary Error" not in table:
                raise DataError("No supplementary object is complete, so none can test the models.")
            errors.append(table["Supplementary Error"].iloc[0])
    table = procedure.tables["Test Errors"] = pd.DataFrame(pairs, columns=["lasso", "ridge"]).assign(test_error=errors)
    procedure.arguments["lasso"], procedure.arguments["ridge"] = pairs[table["test_error"].argmin()]


def _print(procedure: Procedure, model: Traced, wanted: Requests, listed: list[str], outcome: str) -> None:
    summary = model.value.summary()
    printing.opening(procedure, model.value, wanted, listed)
    titles = {
        "OCORRELATIONS": ["Correlations Original Variables"],
        "CORRELATIONS": ["Correlations Transformed Variables"],
        "HISTORY": ["Iteration History"],
        "R": ["Model Summary"],
        "ANOVA": ["ANOVA"],
        "COEFFICIENTS": ["Coefficients", "Correlations and Tolerance"],
    }
    printing.copy(procedure, summary, *(title for keyword, own in titles.items() if keyword in wanted for title in own))
    if "COEFFICIENTS" in wanted:
        with procedure.keeping_warnings():
            step = call(
                bootstrap,
                model,
                procedure.frame,
                outcome=outcome,
                random_state=procedure.state.seed,
                **procedure.resampling_weights,
            )
        result = procedure.state.script.let(f"{model.text}_bootstrap", step)
        procedure.state.script.show(result)
        procedure.tables["Coefficients"] = regression_tables.coefficients(
            model.value, result.value.coefficients["se"].to_numpy()
        )
        procedure.notes.append(f"The coefficients' standard errors come from {result.value.description}.")
    printing.quantifications(procedure, model.value, wanted)


def _save(procedure: Procedure, model: Traced, outcome: str) -> None:
    missing = procedure.arguments["missing"]
    listwise = [
        name for name in procedure.frame.value if (missing if isinstance(missing, str) else missing[name]) == "listwise"
    ]
    cases = procedure.frame.call("dropna", subset=listwise)

    def transformed(_: int | None) -> list[Saved]:
        first = Saved(model.call("quantify_outcome", cases.item(outcome)), ["1"], [f"{outcome} Quantification"])
        return [
            first,
            saving.by_variable(procedure, model, model.call("quantify", cases), "Quantification", None, first=2),
        ]

    makers: dict[str, Any] = {"TRDATA": ("TRA", transformed)}
    saving.outfile(procedure, model, makers, {})
    makers["PREDICTED"] = "PRE", lambda _: [Saved(call(steps.prediction, model, cases), [""], ["Predicted value"])]
    makers["RESIDUALS"] = (
        "RES",
        lambda _: [Saved(call(steps.prediction, model, cases, residual=True), [""], ["Residual"])],
    )
    saving.save(procedure, makers)
