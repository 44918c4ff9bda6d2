"""Maps of objects, variables and categories in two dimensions."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.patches import Circle

from gifi.engine.logistic import Points
from gifi.errors import ParameterError
from gifi.models.catpca import CATPCA
from gifi.models.logistic import LogisticPCA
from gifi.models.mca import MCA
from gifi.models.overals import OVERALS
from gifi.plot import canvas
from gifi.plot.plane import Plane, fitted_column

Pair = tuple[int, int]


def _scores(model: Any, frame: Any) -> pd.DataFrame:
    return model.object_scores_ if frame is None else pd.DataFrame(model.transform(frame)).dropna()


def _column(values: Any, frame: Any) -> Any:
    return (
        frame[values]
        if isinstance(frame, pd.DataFrame) and isinstance(values, Hashable) and values in frame
        else values
    )


def _multiple(model: Any, variables: Any = None) -> list[Hashable]:
    return [name for name in canvas.chosen(variables, list(model.levels_)) if model.levels_[name].multiple]


def loadings(model: Any, ax: Any = None, *, variables: Any = None, dimensions: Pair = (1, 2)) -> Any:
    """The variables as vectors. Any multiple nominal ones among ``variables`` show as category points."""
    plane = Plane(model, dimensions, ax, "loadings")
    free = [] if variables is None else _multiple(model, variables)
    plane.vectors(
        plane.loadings(
            None
            if variables is None
            else [name for name in canvas.chosen(variables, list(model.levels_)) if name not in free]
        )
    )
    if free:
        plane.categories(free, 1)
    if getattr(model, "normalization", "variable_principal") in ("variable_principal", "independent"):
        plane.ax.add_artist(Circle((0, 0), 1, fill=False, color="#d0d0d0", linewidth=0.7))
    return plane.finish()


def objects(
    model: Any, ax: Any = None, *, frame: Any = None, color: Any = None, labels: Any = None, dimensions: Pair = (1, 2)
) -> Any:
    """The object scores, of the fitted rows or of ``frame``; as a density if there are many.

    ``color`` and ``labels`` each take a column's name, or a Series on the data's index.
    """
    plane = Plane(model, dimensions, ax, "objects")
    plane.objects(_scores(model, frame), _column(color, frame), _column(labels, frame))
    return plane.finish()


def categories(model: Any, variable: Hashable, ax: Any = None, *, dimensions: Pair = (1, 2)) -> Any:
    """One variable's category points; and if they lie on a vector, the centroids that they stand for."""
    plane = Plane(model, dimensions, ax, "categories")
    plane.categories(canvas.chosen([variable], list(model.levels_)))
    if not model.levels_[variable].multiple:
        points = plane.category_points(variable)
        centroids = plane.xy(model.centroids_[variable].loc[points.index])
        for pair in zip(centroids, plane.xy(points)) if len(points) <= 30 else ():
            plane.ax.plot(*np.transpose(pair), color=canvas.GREY, linewidth=0.6, linestyle=":")
        dots = plane.ax.scatter(*centroids.T, s=22, facecolors="none", edgecolors=canvas.RED)
        canvas.legend(plane.ax, [plane.ax.lines[2], dots], ["vector coordinates", "centroids"], variable)
    return plane.finish()


def joint_categories(model: Any, ax: Any = None, *, variables: Any = None, dimensions: Pair = (1, 2)) -> Any:
    """The category points of several variables together."""
    plane = Plane(model, dimensions, ax, "joint_categories")
    plane.categories(canvas.chosen(variables, list(model.levels_)))
    return plane.finish()


def _with_vectors(plane: Plane, frame: Any, color: Any, labels: Any, variables: Any) -> None:
    scores, single = _scores(plane.model, frame), getattr(plane.model, "loadings_", pd.DataFrame()).index
    plane.objects(scores, _column(color, frame), _column(labels, frame))
    if wanted := [name for name in canvas.chosen(variables, list(plane.model.levels_)) if name in single]:
        table = plane.loadings(wanted)
        stretch = float(
            f"{np.quantile(np.hypot(*plane.xy(scores).T), 0.98) / max(np.hypot(*plane.xy(table).T).max(), 1e-9):.2g}"
        )
        plane.vectors(table, stretch, canvas.BLUE if color is None else canvas.INK)
        plane.ax.set_title(f"Loadings are drawn at {stretch:g} times their length", fontsize=8, loc="left")


def biplot(
    model: Any,
    ax: Any = None,
    *,
    frame: Any = None,
    color: Any = None,
    labels: Any = None,
    variables: Any = None,
    dimensions: Pair = (1, 2),
) -> Any:
    """The objects with the loadings; or with the category points, if all ``variables`` are multiple nominal."""
    plane = Plane(model, dimensions, ax, "biplot")
    _with_vectors(plane, frame, color, labels, variables)
    if len(free := _multiple(model, variables)) == len(canvas.chosen(variables, list(model.levels_))):
        plane.categories(free)
    return plane.finish()


def triplot(
    model: Any,
    ax: Any = None,
    *,
    frame: Any = None,
    color: Any = None,
    labels: Any = None,
    variables: Any = None,
    dimensions: Pair = (1, 2),
) -> Any:
    """The objects, the loadings, and the category points of the multiple nominal variables."""
    plane = Plane(model, dimensions, ax, "triplot", (CATPCA, OVERALS))
    if not (free := _multiple(model, variables)):
        raise ParameterError("A triplot needs a multiple nominal variable. Give one that level, or draw a biplot.")
    _with_vectors(plane, frame, color, labels, variables)
    plane.categories(free, 1)
    return plane.finish()


def discrimination(model: MCA, ax: Any = None, *, variables: Any = None, dimensions: Pair = (1, 2)) -> Any:
    """Each variable's discrimination measures, as a vector."""
    plane = Plane(model, dimensions, ax, "discrimination", (MCA,))
    plane.vectors(model.discrimination_.loc[canvas.chosen(variables, list(model.levels_))])
    return plane.finish()


def voronoi(model: LogisticPCA, variable: Hashable, ax: Any = None, *, dimensions: Pair = (1, 2)) -> Any:
    """The regions in which each category of a variable is the likeliest, with the objects by their answer."""
    plane = Plane(model, dimensions, ax, "voronoi", (LogisticPCA,))
    answers = fitted_column(model, variable)
    points = plane.xy(model._scores)
    plane.objects(pd.DataFrame(model._scores), answers.reset_index(drop=True).cat.as_unordered())
    low, high = points.min(axis=0) - 0.1 * np.ptp(points, axis=0), points.max(axis=0) + 0.1 * np.ptp(points, axis=0)
    x, y = np.meshgrid(*np.linspace(low, high, 400).T)
    grid, block = (
        np.zeros((x.size, model.n_components)),
        model._scaled.scaling.block(model._scaled.names.index(variable)),
    )
    grid[:, plane.pair] = np.column_stack([x.ravel(), y.ravel()])
    seen, likelihood = model._scaled.marginals[block] > 0, model._likelihood()
    eta = likelihood.eta(Points(grid, model._result.categories[block][seen], model._result.intercepts[block][seen]))
    tints = ListedColormap([to_rgba(canvas.style_of(code)["color"], 0.16) for code in range(seen.sum())])
    regions = eta.argmax(axis=1).reshape(x.shape)
    plane.ax.imshow(
        regions,
        tints,
        vmin=-0.5,
        vmax=seen.sum() - 0.5,
        extent=(low[0], high[0], low[1], high[1]),
        origin="lower",
        interpolation="nearest",
        zorder=0,
    )
    for code in np.unique(regions) if np.ptp(regions) else ():
        plane.ax.contour(x, y, regions == code, [0.5], colors="#555555", linewidths=0.6)
    plane.finish().set_aspect("equal", adjustable="box")
    plane.ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    return plane.ax
