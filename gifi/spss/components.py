"""CATPCA and MULTIPLE CORRESPONDENCE."""

from typing import Any

from gifi.engine.rotation import Rotation
from gifi.errors import DataError, SpssSyntaxError
from gifi.models.catpca import CATPCA
from gifi.models.mca import MCA
from gifi.resampling.bootstrap import bootstrap
from gifi.spss import preparation, printing, saving, steps
from gifi.spss.plotting import ELLIPSES, Plots
from gifi.spss.printing import Requests
from gifi.spss.procedure import Procedure
from gifi.spss.saving import Saved
from gifi.spss.script import Traced, call
from gifi.spss.state import State
from gifi.spss.words import Cursor

_SUBCOMMANDS = preparation.SHARED + " CONFIGURATION DIMENSIONS NORMALIZATION"
_PRINT = "DESCRIPTIVES CORRELATIONS OCORRELATIONS QUANTIFICATIONS HISTORY OBJECTS"
_PLOT = "OBJECTS CATEGORY|CATEGORIES JOINTCAT TRANSFORMATIONS RESIDUALS BIPLOT NDIM"
_NORMALIZATIONS = {
    "VPRINCIPAL": "variable_principal",
    "OPRINCIPAL": "object_principal",
    "SYMMETRICAL": "symmetrical",
    "INDEPENDENT": "independent",
}
_LOADING_TABLES = (
    "Component Loadings",
    "Rotated Component Loadings",
    "Component Transformation Matrix",
    "Pattern Matrix",
    "Structure Matrix",
    "Component Correlation Matrix",
)


def catpca(state: State, cursor: Cursor) -> None:
    procedure = Procedure(state, cursor, "CATPCA", _SUBCOMMANDS + " ROTATION RESAMPLE")
    printed = printing.requests(
        procedure.optional("PRINT"), _PRINT + " LOADINGS VAF", "DESCRIPTIVES LOADINGS CORRELATIONS"
    )
    more = f" LOADINGS TRIPLOT PROJCENTROIDS VAF NELLPNT {' '.join(ELLIPSES)}"
    _run(procedure, CATPCA, printed, printing.requests(procedure.optional("PLOT"), _PLOT + more, "OBJECTS LOADINGS"))


def multiple_correspondence(state: State, cursor: Cursor) -> None:
    procedure = Procedure(state, cursor, "MULTIPLE CORRESPONDENCE", _SUBCOMMANDS)
    printed = printing.requests(
        procedure.optional("PRINT"), _PRINT + " DISCRIMINATION", "DESCRIPTIVES DISCRIMINATION CORRELATIONS"
    )
    _run(
        procedure,
        MCA,
        printed,
        printing.requests(procedure.optional("PLOT"), _PLOT + " DISCRIMINATION", "OBJECTS DISCRIMINATION"),
    )


def _analysis(procedure: Procedure, listed: list[str], with_levels: bool) -> list[str]:
    part = procedure.required("ANALYSIS")
    names: list[str] = []
    levels: dict[str, Any] = {}
    weights: dict[str, int] = {}
    while part or not names:
        own, inside = preparation.specified(part, listed, "on /VARIABLES")
        level, weight = preparation.scaling(inside, "WEIGHT" + " LEVEL DEGREE INKNOTS LAMBDA" * with_levels)
        names += own
        levels |= dict.fromkeys(own, level)
        weights |= dict.fromkeys(own if weight != 1 else [], weight)
    procedure.arguments["n_components"] = procedure.whole("DIMENSIONS", 2)
    procedure.arguments |= ({"levels": preparation.alike(levels)} if with_levels else {}) | (
        {"variable_weights": weights} if weights else {}
    )
    return procedure.distinct(names, 1)


def _orientation(procedure: Procedure) -> None:
    part = procedure.optional("NORMALIZATION")
    if part:
        by_name = part.peek().kind == "name"
        procedure.arguments["normalization"] = (
            _NORMALIZATIONS[part.keyword(" ".join(_NORMALIZATIONS))] if by_name else part.number("a number", -1, 1)
        )
    part.end()
    part, method = procedure.optional("ROTATION"), "NOROTATE"
    options: dict[str, Any] = {}
    while part:
        keyword = part.keyword("NOROTATE VARIMAX EQUAMAX QUARTIMAX PROMAX OBLIMIN KAISER NOKAISER")
        if keyword.endswith("KAISER"):
            options["kaiser"] = keyword == "KAISER"
            continue
        method = keyword
        if method in ("PROMAX", "OBLIMIN") and (inside := part.group()):
            options |= (
                {"kappa": inside.number("kappa", 1, 9999)}
                if method == "PROMAX"
                else {"delta": inside.number("delta", -9999, 0.8)}
            )
    if method != "NOROTATE":
        procedure.arguments["rotation"] = Rotation(method.lower(), **options)


def _configuration(procedure: Procedure) -> None:
    part = procedure.optional("CONFIGURATION")
    if not part:
        return
    fixed = part.maybe("INITIAL FIXED") == "FIXED"
    points = procedure.state.fetch(part.required_group("a file or a dataset").target())
    part.end()
    if fixed and any(own.value.eq(0).any() for own in procedure.weights.values()):
        raise SpssSyntaxError("A FIXED configuration cannot have supplementary objects.", procedure.state.line)
    # The file has a row for every case of the data, or for every case that the analysis sees.
    cases = procedure.frame if len(points.value) == len(procedure.frame.value) else procedure.state.data
    if len(points.value) != len(cases.value):
        raise DataError(f"The configuration has {len(points.value):,} rows for {len(cases.value):,} cases.")
    columns = points.item(points.value.columns[: procedure.arguments["n_components"]].tolist())
    procedure.arguments |= {"init": call(steps.beside, cases, columns), "fixed": fixed}
    if fixed:
        procedure.arguments.pop("supplementary", None)


def _resample(procedure: Procedure) -> dict[str, Any] | None:
    part = procedure.optional("RESAMPLE")
    if not part or part.keyword("NONE BOOTSTRAP") == "NONE":
        part.end()
        return None
    inside = part.group()
    part.end()
    found: dict[str, Any] = {"n_resamples": 1000, "random_state": procedure.state.seed}
    if inside and inside.peek().kind == "number":
        found["n_resamples"] = inside.whole(2, 10**6)
    if inside and inside.peek().kind == "number":
        found["confidence"] = inside.number("a confidence level", 50, 99.99) / 100
    while inside:
        keyword = inside.keyword("BALANCED UNBALANCED PROCRUSTES REFLECTION")
        found |= {"balanced": keyword == "BALANCED"} if keyword.endswith("BALANCED") else {"align": keyword.lower()}
    return found


def _run(procedure: Procedure, estimator: Any, printed: Requests, plotted: Requests) -> None:
    listed, state = preparation.listed_variables(procedure), procedure.state
    filling = preparation.prepare(procedure, listed, _analysis(procedure, listed, estimator is CATPCA))
    procedure.arguments["accelerate"] = False
    _orientation(procedure)
    _configuration(procedure)
    resampling, model, result = _resample(procedure), procedure.fit(estimator), None
    _print(procedure, model.value, printed, listed, filling)
    plots = Plots(procedure, model.value, plotted, listed)
    plots.draw()
    if resampling is not None:
        wanted = "OBELLAREA" in plotted or any(
            word.text.upper().startswith("OBE") for word in procedure.optional("SAVE").words
        )
        with procedure.keeping_warnings():
            step = call(
                bootstrap,
                model,
                procedure.frame,
                **resampling,
                **({"objects": True} if wanted else {}),
                **procedure.resampling_weights,
            )
        result = state.script.let(f"{model.text}_bootstrap", step)
        state.script.show(result)
        summary = result.value.summary()
        titles = [
            "Resamples",
            "Eigenvalues",
            *["Loadings"] * ("LOADINGS" in printed),
            *(title for title in ("Quantifications", "Correlations") if title.upper() in printed),
        ]
        procedure.tables |= {f"Bootstrap {title}": summary[title] for title in titles if title in summary}
        procedure.notes += summary.notes
        plots.ellipses(result.value)
    points = [inside.whole(3, 1000) for inside in plotted.get("NELLPNT", ())] or [40]
    _save(procedure, model, result, points[-1])
    procedure.hand_in(model)


def _print(procedure: Procedure, model: Any, wanted: Requests, listed: list[str], filling: str) -> None:
    sort = any(inside.keyword("SORT NOSORT") == "SORT" for inside in wanted.get("LOADINGS", ()))
    summary = model.summary(sort=True) if sort else model.summary()
    printing.opening(procedure, model, wanted, listed)
    printing.history(procedure, summary, wanted)
    printing.copy(procedure, summary, "Model Summary", "Model Summary Rotation")
    printing.quantifications(procedure, model, wanted, "Contributions")
    titles = {
        "VAF": ["Variance Accounted For"],
        "OCORRELATIONS": ["Correlations Original Variables", "Eigenvalues of the Correlations"],
        "CORRELATIONS": ["Correlations Transformed Variables", "Eigenvalues of the Correlations"],
        "DISCRIMINATION": ["Discrimination Measures"],
        "LOADINGS": _LOADING_TABLES,
    }
    printing.copy(procedure, summary, *(title for keyword, own in titles.items() if keyword in wanted for title in own))
    if "CORRELATIONS" in wanted and filling != "mode":
        procedure.tables["Correlations Transformed Variables"] = model.transformed_correlations(filling)
        procedure.notes.append("The eigenvalues of the correlations are those with the mode imputed.")
    printing.object_scores(procedure, model, wanted, listed)


def _save(procedure: Procedure, model: Traced, result: Traced | None, points: int) -> None:
    def transformed(dimensions: int | None) -> list[Saved]:
        saved = saving.by_variable(
            procedure, model, model.call("quantify", procedure.frame), "Quantification", dimensions
        )
        return [saved._replace(rows=model.get("object_scores_").get("index"))]

    def approximated(dimensions: int | None) -> list[Saved]:
        return [
            saving.by_variable(
                procedure, model, model.call("summary").item("Approximations"), "Approximation", dimensions
            )
        ]

    def resampled() -> Traced:
        if result is None:
            raise SpssSyntaxError("Ellipses need /RESAMPLE=BOOTSTRAP.", procedure.state.line)
        return result

    def areas(statistic: str) -> Any:
        def make(_: int | None) -> list[Saved]:
            values = resampled().call("ellipses", statistic).item(["area"])
            if statistic != "object_scores":
                values = call(steps.beside, procedure.state.data, values)
            return [Saved(values, [""], [f"Ellipse areas of the {statistic.replace('_', ' ')}"])]

        return make

    makers: dict[str, Any] = {
        "TRDATA": ("TRA", transformed),
        "OBJECTS": ("OBSCO", lambda count: [saving.scores(model, count)]),
    }
    makers |= {"APPROXIMATIONS": ("APP", approximated)} if procedure.name == "CATPCA" else {}
    ellipses = (
        {keyword: (keyword[:5], areas(own[0])) for keyword, own in ELLIPSES.items()}
        if procedure.name == "CATPCA"
        else {}
    )
    outlines = (
        {"ELLCOORD": lambda: call(steps.dataset, resampled().call("outlines", n_points=points).call("reset_index"))}
        if ellipses
        else {}
    )
    saving.outfile(procedure, model, makers, outlines)  # type: ignore[arg-type]
    saving.save(procedure, makers | ellipses)
