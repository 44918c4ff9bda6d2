"""Figures that support a choice: of components, of a penalty, of a level."""

from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.ticker import MaxNLocator

from gifi.errors import ParameterError
from gifi.models.aspect_scaling import CorrelationModel
from gifi.models.catpca import CATPCA
from gifi.models.mca import MCA
from gifi.plot import canvas
from gifi.plot.labelling import label_ends
from gifi.resampling.comparison_result import LevelComparison
from gifi.resampling.penalty import PenaltyPath
from gifi.resampling.permutation import ParallelAnalysis
from gifi.resampling.regularization_result import RegularizationPath, RegularizationSelection
from gifi.resampling.scree import ScreeTable


def scree(result: Any, ax: Any = None) -> Any:
    """The eigenvalues of a model, of a scree table, or of a parallel analysis beside its threshold."""
    canvas.require(result, (CATPCA, MCA, CorrelationModel, ScreeTable, ParallelAnalysis), "scree")
    if isinstance(result, ParallelAnalysis):
        table = result.table[["eigenvalue", "threshold"]].set_axis(
            ["observed", f"permuted, {result.quantile:g} quantile"], axis=1
        )
    elif isinstance(result, ScreeTable):
        table = result.table.rename(columns="scaled for {}".format)
    else:
        table = result.summary()["Eigenvalues of the Correlations"].head(20)
    ax = canvas.axes(ax)
    lines = [
        ax.plot(column, markersize=4.5, **canvas.style_of(number))[0]
        for number, (_, column) in enumerate(table.items())
    ]
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="Dimension", ylabel="Eigenvalue", ylim=(0, None))
    canvas.legend(ax, lines, table.columns.tolist(), loc="upper right")
    return ax


def _penalty_axis(ax: Any, values: Any, title: str) -> None:
    positive = np.unique(values[values > 0])
    if positive.size > 2 and np.ptp(np.diff(positive)) > 1e-6 * positive[-1]:  # An even grid keeps a linear axis.
        ax.set_xscale(
            *(["log"] if values.min() > 0 else ["symlog"]), **({} if values.min() > 0 else {"linthresh": positive[0]})
        )
    ax.set_xlabel(title)


def penalty_path(result: PenaltyPath, ax: Any = None, *, variables: Any = None) -> Any:
    """Each quantification along the path, from the least penalty (dark) to the greatest; the chosen one in red."""
    canvas.require(result, (PenaltyPath,), "penalty_path")
    names = canvas.chosen(variables, list(result.quantifications))
    tables, lams = [result.quantifications[name] for name in names], result.table.index
    grid, colours = canvas.panels(ax, names, "Quantification", canvas.tick_room(tables)), canvas.ramp(len(lams))
    for panel, table in zip(grid, tables):
        x = canvas.category_axis(panel, table.index.tolist())
        for (_, column), colour in zip(table.items(), colours):
            panel.plot(x, column, color=colour, linewidth=0.7)
        if hasattr(result, "best_lam"):
            panel.plot(x, table[result.best_lam], color=canvas.RED, linewidth=1.8, marker="o", markersize=3)
    bar = grid[0].figure.colorbar(
        ScalarMappable(Normalize(-0.5, len(lams) - 0.5), ListedColormap(colours)),
        ax=list(grid),
        shrink=0.6,
        aspect=35,
        label="lam",
    )
    steps = sorted({*np.linspace(0, len(lams) - 1, 5).round().astype(int).tolist()})
    bar.set_ticks(steps, labels=[f"{lams[step]:.3g}" for step in steps], fontsize=8)
    return grid


def _varying(result: RegularizationPath) -> tuple[str, str]:
    return ("lasso", "ridge") if result.table["lasso"].nunique() > 1 else ("ridge", "lasso")


def validation_curve(result: Any, ax: Any = None) -> Any:
    """The score in the sample and on held-out rows along a path, with a band of one standard error.

    For the smoothness penalty the band is the paired standard error of the difference from the best.
    """
    canvas.require(result, (PenaltyPath, RegularizationPath), "validation_curve")
    ax = canvas.axes(ax)
    if isinstance(result, PenaltyPath):
        table, along, error, best, measure = (
            result.table.reset_index(),
            "lam",
            "difference_se",
            getattr(result, "best_lam", None),
            result.measure,
        )
    else:
        (along, other), error, measure = _varying(result), "se", "prediction error"
        table = result.table[result.table[other] == getattr(result, f"best_{other}", result.table[other].min())]
        best = getattr(result, f"best_{along}", None)
    lines = {"in the sample": ax.plot(table[along], table["in_sample"], color=canvas.GREY, linestyle="--")[0]}
    if "held_out" in table:
        lines["held out"] = ax.plot(table[along], table["held_out"], color=canvas.BLUE, marker="o", markersize=3)[0]
        ax.fill_between(
            table[along],
            table["held_out"] - table[error],
            table["held_out"] + table[error],
            color=canvas.BLUE,
            alpha=0.15,
            linewidth=0,
        )
    if best is not None:
        lines[f"chosen: {best:.3g}"] = ax.axvline(best, color=canvas.RED, linewidth=1)
    _penalty_axis(ax, table[along].to_numpy(), along)
    ax.set_ylabel(measure.capitalize())
    canvas.legend(ax, list(lines.values()), list(lines), loc="best")
    return ax


def regularization_path(result: RegularizationPath, ax: Any = None, *, ridge: float | None = None) -> Any:
    """The coefficients against the penalty. An elastic net shows one ``ridge``: the chosen or the least."""
    canvas.require(result, (RegularizationPath,), "regularization_path")
    (along, other), table = _varying(result), result.table
    held = ridge if ridge is not None and other == "ridge" else getattr(result, f"best_{other}", table[other].min())
    if not (rows := np.isclose(table[other], held)).any():
        raise ParameterError(f"The path has no ridge of {held!r}. It has {sorted(set(table[other]))}.")
    ax, x, betas = canvas.axes(ax, 7.0, 5.0), table.loc[rows, along].to_numpy(), result.coefficients[rows]
    ranked = betas.abs().max().sort_values(ascending=False, kind="stable")
    named, others = ranked.index[:20], ranked.index[20:][ranked.iloc[20:] > 0]
    ax.plot(x, betas[others], color="#d0d0d0", linewidth=0.6) if len(others) else ax.axhline(
        0, color="#e0e0e0", linewidth=0.7
    )
    colours = [canvas.style_of(number)["color"] for number in range(len(named))]
    for name, colour in zip(named, colours):
        ax.plot(x, betas[name], color=colour, linewidth=1.3)
    if isinstance(result, RegularizationSelection):
        ax.axvline(getattr(result, f"best_{along}"), color=canvas.INK, linewidth=0.8, linestyle=":")
    _penalty_axis(ax, x, along + (f" ({other} {held:g})" if held else ""))
    ax.set_ylabel("Coefficient")
    scale = ax.xaxis.get_transform()
    first, last = scale.transform(np.array([x.min(), x.max()]))
    if first < last:  # Room for the names.
        ax.set_xlim(scale.inverted().transform(np.array([first - 0.31 * (last - first), last + 0.03 * (last - first)])))
    label_ends(ax, x.min(), betas[named].iloc[x.argmin()].to_numpy(), named, colours)
    return ax


def level_scores(comparison: LevelComparison, ax: Any = None) -> Any:
    """How far each level is behind the best: in the sample, and on held-out rows with the paired standard error."""
    canvas.require(comparison, (LevelComparison,), "level_scores")
    table, regression = comparison.table, comparison.n_components is None
    ax, y, unit = canvas.axes(ax, 6.8, 1.3 + 0.38 * len(table)), np.arange(len(table)), 1 if regression else 100
    behind = (
        (table["in_sample"] - table["in_sample"].min()) if regression else table["in_sample"].max() - table["in_sample"]
    )
    held = ax.errorbar(
        unit * table["difference"], y - 0.1, xerr=unit * table["difference_se"], fmt="o", color=canvas.BLUE, capsize=2
    )
    fitted = ax.scatter(unit * behind, y + 0.15, marker="s", s=22, facecolors="none", edgecolors=canvas.GREY)
    ax.axvline(0, color="#d0d0d0", linewidth=0.8, zorder=0)
    ax.set_yticks(y, [canvas.plain_text(name) for name in table.index], fontsize=9)
    ax.set(
        ylim=(len(table) - 0.5, -0.5),
        xlabel=f"Behind the best, in {'' if regression else 'points of '}{comparison.measure}",
    )
    canvas.legend(ax, [held, fitted], ["held out", "in the sample"])
    return ax


def level_shapes(comparison: LevelComparison, ax: Any = None, *, variables: Any = None) -> Any:
    """Each variable's quantification under every level, side by side. The recommended one is bold."""
    canvas.require(comparison, (LevelComparison,), "level_shapes")
    names = canvas.chosen(variables, list(comparison.quantifications))
    tables, advice = [comparison.quantifications[name] for name in names], comparison.variables["recommended"]
    grid = canvas.panels(ax, [f"{name}: {advice[name]}" for name in names], "Quantification", canvas.tick_room(tables))
    for panel, name, table in zip(grid, names, tables):
        x = canvas.category_axis(panel, table.index.tolist())
        for number, (level, column) in enumerate(table.items()):
            bold = level == advice[name]
            panel.plot(
                x,
                column,
                **canvas.style_of(number),
                linewidth=2.2 if bold else 0.7,
                markersize=2.5 * (len(x) <= 25),
                zorder=2 + bold,
            )
    keys = [
        type(grid[0].lines[0])([], [], markersize=4, **canvas.style_of(number))
        for number in range(len(comparison.table))
    ]
    place = (
        {"loc": "outside upper center", "ncols": 3 if len(names) < 7 else 6}
        if ax is None
        else {"loc": "upper center", "ncols": 3}
    )
    canvas.legend(grid[0].figure, keys, comparison.table.index.tolist(), **place)
    return grid
