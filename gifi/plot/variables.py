"""Figures with a panel, or a bar, for each variable."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from gifi.errors import ParameterError
from gifi.models.base import ScalingModel
from gifi.models.catpca import CATPCA
from gifi.models.catreg import CATREG
from gifi.models.component_tables import approximations
from gifi.models.component_tables import projected_centroids as projections
from gifi.models.mca import MCA
from gifi.plot import canvas
from gifi.plot.plane import MANY_OBJECTS


def _panels(model: Any, ax: Any, names: list[Hashable], label: str) -> Any:
    titles = dict(zip(model._scaled.names, model._scaled.titles))
    return canvas.panels(
        ax, [titles[name] for name in names], label, canvas.tick_room([model.quantifications_[name] for name in names])
    )


def _seen(model: Any, name: Hashable) -> Any:
    scaled = model._scaled
    return scaled.marginals[scaled.scaling.block(scaled.names.index(name))] > 0


def _curve(ax: Any, x: Any, y: Any, joined: bool = True, number: int = 0) -> Any:
    style = canvas.style_of(number) | {"markersize": 4 if len(x) <= 25 else 0 if joined else 2}
    return ax.plot(x, y, linewidth=1.4 if joined else 0, zorder=3, **style)[0]


def transformations(model: Any, ax: Any = None, *, variables: Any = None) -> Any:
    """The quantification of each category. A multiple nominal variable has a line per dimension."""
    canvas.require(model, (ScalingModel,), "transformations")
    names = canvas.chosen(variables, model._scaled.names)
    grid = _panels(model, ax, names, "Quantification")
    for panel, name in zip(grid, names):
        table, seen = pd.DataFrame(model.quantifications_[name]), _seen(model, name)
        x, variable = (
            canvas.category_axis(panel, table.index.tolist()),
            model._scaled.variables[model._scaled.names.index(name)],
        )
        panel.axhline(0, color="#e0e0e0", linewidth=0.7)
        lines = [
            _curve(panel, x[seen], column[seen], variable.kind != "text", number)
            for number, (_, column) in enumerate(table.items())
        ]
        if model.levels_[name].multiple and not any(other.get_legend() for other in grid):
            canvas.legend(panel, lines, table.columns.tolist(), loc="best")
    return grid


def _scatter_by_category(model: Any, panel: Any, name: Hashable, values: Any, curve: Any) -> None:
    codes = model._rows("This figure")[1].codes[model._scaled.names.index(name)]
    x, seen = canvas.category_axis(panel, curve.index.tolist()), _seen(model, name)
    rows = np.flatnonzero(codes >= 0)[:: -(-len(codes) // MANY_OBJECTS)]
    jitter = np.random.default_rng(0).uniform(-0.18, 0.18, rows.size) * np.diff(x).min() * (len(rows) > 50)
    panel.scatter(
        x[codes[rows]] + jitter,
        np.asarray(values)[rows],
        s=5 if rows.size > 200 else 12,
        color=canvas.GREY,
        alpha=0.45,
        linewidths=0,
        rasterized=rows.size > 200,
    )
    _curve(panel, x[seen], curve[seen])


def residuals(model: Any, ax: Any = None, *, variables: Any = None) -> Any:
    """For each variable, its quantification (the line) and what the components make of each row (the dots).

    A multiple nominal variable shows its first dimension.
    """
    canvas.require(model, (CATPCA, MCA), "residuals")
    names, fits = canvas.chosen(variables, model._scaled.names), approximations(model)[0]
    grid = _panels(model, ax, names, "Quantification and approximation")
    for panel, name in zip(grid, names):
        column = f"{name}_dim1" if model.levels_[name].multiple else name
        _scatter_by_category(model, panel, name, fits[column], pd.DataFrame(model.quantifications_[name]).iloc[:, 0])
    return grid


def partial_residuals(model: CATREG, ax: Any = None, *, variables: Any = None) -> Any:
    """For each predictor, its term in the regression (the line) and the partial residuals (the dots)."""
    canvas.require(model, (CATREG,), "partial_residuals")
    names = canvas.chosen(variables, model.coef_.index.tolist())
    model._rows("The partial residuals")
    grid, table = _panels(model, ax, names, "Partial residual"), model.summary()["Partial Residuals"]
    for panel, name in zip(grid, names):
        _scatter_by_category(model, panel, name, table[name], model.coef_[name] * model.quantifications_[name])
    return grid


def projected_centroids(model: CATPCA, variable: Hashable, ax: Any = None, *, onto: Any = None) -> Any:
    """The centroids of one variable's categories, projected on the vectors of others."""
    canvas.require(model, (CATPCA,), "projected_centroids")
    scaled, single = model._scaled, model.loadings_.index.tolist()
    j = scaled.names.index(canvas.chosen([variable], scaled.names)[0])
    if not (
        targets := canvas.chosen(onto, single)
        if onto is not None
        else [name for name in single if name != variable][:7]
    ):
        raise ParameterError("Centroids are projected on variables that are not multiple nominal, and there is none.")
    table, seen, ax = (
        projections(model).iloc[scaled.scaling.block(j)],
        _seen(model, variable),
        canvas.axes(ax, 7.0, 4.4),
    )
    x = canvas.category_axis(ax, scaled.variables[j].category_names())
    lines = [
        _curve(ax, x[seen], table.iloc[seen, single.index(name)], True, number) for number, name in enumerate(targets)
    ]
    ax.set(xlabel=canvas.plain_text(scaled.titles[j], 60), ylabel="Projected centroid")
    canvas.legend(ax, lines, targets, "Projected on")
    return ax


def variance_accounted_for(model: Any, ax: Any = None) -> Any:
    """A bar per variable, split by principal axis. A multiple nominal variable shows its mean over them."""
    canvas.require(model, (CATPCA, MCA), "variance_accounted_for")
    result, multiple = model._result, model._scaled.scaling.multiple[:, None]
    shares = np.where(multiple, result.centroid_fit / model.n_components, result.loadings**2)
    order = np.argsort(shares.sum(axis=1), kind="stable")[-100:]
    ax, ends = canvas.axes(ax, 6.4, 1.2 + 0.17 * len(order)), shares[order].cumsum(axis=1)
    colours = canvas.COLOURS if model.n_components <= len(canvas.COLOURS) else canvas.ramp(model.n_components)
    bars = [
        ax.barh(range(order.size), part, left=end - part, color=colour)
        for part, end, colour in zip(shares[order].T, ends.T, colours)
    ]
    ax.set_yticks(range(order.size), [canvas.plain_text(title, 36) for title in model._scaled.titles[order]])
    ax.set(xlabel="Variance accounted for", xlim=(0, max(1, ends.max())), ylim=(-0.6, order.size - 0.4))
    canvas.legend(ax, bars, model._dimensions().tolist())
    return ax
