"""Figures of a bootstrap."""

from typing import Any

import numpy as np
from matplotlib.patches import Ellipse

from gifi.plot import canvas
from gifi.plot.plane import Plane
from gifi.resampling.bootstrap_result import BootstrapResult


def bootstrap_bands(result: BootstrapResult, ax: Any = None, *, variables: Any = None) -> Any:
    """Each quantification with its percentile interval. A multiple nominal variable shows its first dimension."""
    canvas.require(result, (BootstrapResult,), "bootstrap_bands")
    model, names, tables = result.model, canvas.chosen(variables, list(result.model.levels_)), []
    for name in names:
        table = result.quantifications[result.quantifications.index.get_level_values(0) == name]
        if table.index.nlevels == 3:
            table = table[table.index.get_level_values(2).isin(["all", "dim1"])]
        tables.append(table.set_axis(table.index.get_level_values(1).infer_objects()))
    titles = dict(zip(model._scaled.names, model._scaled.titles))
    grid = canvas.panels(
        ax,
        [titles[name] for name in names],
        f"Quantification, {result.confidence:.0%} interval",
        canvas.tick_room(tables),
    )
    for panel, name, table in zip(grid, names, tables):
        x, ordered = canvas.category_axis(panel, table.index.tolist()), model.levels_[name].needs_order
        if ordered:
            panel.fill_between(x, table["lower"], table["upper"], color=canvas.BLUE, alpha=0.2, linewidth=0)
        else:
            panel.vlines(x, table["lower"], table["upper"], color=canvas.BLUE, alpha=0.5, linewidth=2)
        panel.plot(
            x,
            table["estimate"],
            color=canvas.BLUE,
            marker="o",
            markersize=3.5 if len(x) <= 25 or not ordered else 0,
            linewidth=1.4 * ordered,
        )
    return grid


def bootstrap_ellipses(
    result: BootstrapResult,
    ax: Any = None,
    *,
    statistic: str | None = None,
    points: Any = None,
    dimensions: tuple[int, int] = (1, 2),
) -> Any:
    """Confidence ellipses of "loadings" (the default, if there are any), "category_points" or "object_scores".

    ``points`` chooses among the rows of ``result.ellipses``: variables, or objects.
    """
    canvas.require(result, (BootstrapResult,), "bootstrap_ellipses")
    plane = Plane(result.model, dimensions, ax, "bootstrap_ellipses")
    statistic = statistic or ("loadings" if len(result.loadings) else "category_points")
    table = result.ellipses(statistic, dimensions).assign(at=lambda frame: range(len(frame)))
    table = (table if points is None else table.loc[points]).dropna()
    owners = (
        table.index.get_level_values(0).factorize()[0]
        if statistic == "category_points"
        else np.zeros(len(table), dtype=int)
    )
    estimates = plane.xy(getattr(result, statistic)["estimate"].to_numpy().reshape(-1, result.model.n_components))[
        table["at"]
    ]
    for (label, row), owner, point in zip(table.iterrows(), owners, estimates):
        colour = canvas.style_of(owner)["color"]
        plane.ax.add_patch(
            Ellipse(
                (row.x, row.y),
                2 * row.major,
                2 * row.minor,
                angle=row.angle,
                facecolor=(colour, 0.12),
                edgecolor=colour,
                linewidth=0.7,
            )
        )
        plane.name(point[None], [": ".join(map(str, label)) if isinstance(label, tuple) else label])
    plane.ax.scatter(*estimates.T, s=10, c=[canvas.style_of(owner)["color"] for owner in owners], zorder=4)
    plane.ax.set_title(f"{result.confidence:.0%} ellipses", fontsize=8, loc="left")
    return plane.finish()
