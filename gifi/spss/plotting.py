"""/PLOT: choose among the figures."""

from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import Any

import pandas as pd

from gifi import plot
from gifi.io.labels import labels_of
from gifi.report import Drawing
from gifi.report.sections import paged
from gifi.spss import steps
from gifi.spss.preparation import ON_ANALYSIS
from gifi.spss.printing import Requests, names_in, required_names
from gifi.spss.procedure import Procedure
from gifi.spss.words import Cursor, matches

_KINDS = "LOADINGS CENTROIDS"
#: Keyword of the ellipses: the statistic, and which are drawn by default.
ELLIPSES = {
    "LDELLAREA": ("loadings", "AREA", 0.0),
    "CTELLAREA": ("category_points", "AREA", 2.0),
    "OBELLAREA": ("object_scores", "STDEV", 2.0),
}


class Plots:
    def __init__(self, procedure: Procedure, model: Any, wanted: Requests, listed: list[str]) -> None:
        self.procedure, self.model, self.wanted, self.listed = procedure, model, wanted, listed
        self.names = list(model.levels_)
        self.single = [name for name in self.names if not model.levels_[name].multiple]
        count = getattr(model, "n_components", 1)
        self.pairs = list(combinations(range(1, min(count, 4) + 1), 2))
        for inside in wanted.get("NDIM", ()):
            first = 0 if inside.accept("ALL") else inside.whole(1, max(count - 1, 1))
            last = count if inside.accept("MAX") else min(inside.whole(first + 1), count)
            inside.end()
            self.pairs = [pair for pair in combinations(range(1, last + 1), 2) if first in (0, pair[0])]

    def maps(
        self, caption: str, function: Callable[..., Any], *arguments: Any, subject: Any = None, **options: Any
    ) -> None:
        for pair in self.pairs:
            self.procedure.drawings.append(
                Drawing(caption, partial(function, subject or self.model, *arguments, dimensions=pair, **options))
            )
        if not self.pairs:
            self.procedure.notes.append(f"The plot '{caption}' needs two dimensions, and was left out.")

    def _labelled(self, caption: str, function: Callable[..., Any], groups: list[Cursor], **options: Any) -> None:
        """One map for each labelling variable: as text if the objects are few, and else by colour."""
        data = self.procedure.state.data.value
        names = names_in(groups, self.listed, "on /VARIABLES")
        for name in names:
            texts = dict(labels_of(data).get(name, {}).get("value_labels", ()))
            values = pd.Series(steps.valid(data, name), data.index, name=name)
            values = (
                values.map(lambda value, texts=texts: texts.get(value, str(value)), na_action="ignore")
                if texts
                else values
            )
            how = "labels" if len(data) <= 60 or (values.dtype.kind != "f" and values.nunique() > 14) else "color"
            self.maps(f"{caption} labeled by {name}", function, **{how: values}, **options)
        if not names:
            self.maps(caption, function, labels=steps.case_numbers(data) if len(data) <= 40 else None, **options)

    def _biplot(self, keyword: str, groups: list[Cursor]) -> None:
        first = groups[0].peek() if groups else None
        kind = matches(first.text, _KINDS) if first and first.text.upper() not in map(str.upper, self.listed) else []
        chosen = bool(first and (kind or first.kind == "group" or (keyword == "TRIPLOT" and first.kind == "name")))
        variables = names_in(groups[:chosen], self.names, ON_ANALYSIS, _KINDS)
        free = [name for name in self.names if name not in self.single]
        variables = variables or (free if kind == ["CENTROIDS"] and free else self.names)
        triple = keyword == "TRIPLOT" and bool(set(variables) & set(free))
        self._labelled(
            keyword.capitalize(), plot.triplot if triple else plot.biplot, groups[chosen:], variables=variables
        )

    def _loadings(self, groups: list[Cursor]) -> None:
        centroids = any(
            matches(word.text, "CENTROIDS") for inside in groups for group in inside.words for word in group.inside
        )
        names = names_in(groups, self.names, ON_ANALYSIS, _KINDS)
        free = [name for name in names if name not in self.single] or [
            name for name in self.names if centroids and name not in self.single
        ]
        if self.single:
            self.maps(
                "Component Loadings",
                plot.loadings,
                variables=([name for name in names if name in self.single] or self.single) + free,
            )

    def _projected(self, groups: list[Cursor]) -> None:
        variable, *onto = required_names(self.procedure, "PROJCENTR", groups, self.names)
        if not onto or not set(onto) <= set(self.single):
            raise groups[0].error("a variable, and then others that are not MNOM")
        self.procedure.drawings.append(
            Drawing("Projected Centroids", partial(plot.projected_centroids, self.model, variable, onto=onto))
        )
        table, titles = self.model.summary()["Projected Centroids"], dict(zip(self.names, self.model._scaled.titles))
        self.procedure.tables["Projected Centroids"] = table.loc[[titles[variable]], [titles[name] for name in onto]]

    def draw(self, residuals: Callable[..., Any] = plot.residuals) -> None:
        procedure, model = self.procedure, self.model
        for keyword, groups in self.wanted.items():
            if keyword == "OBJECTS":
                self._labelled("Object Points", plot.objects, groups)
            elif keyword in ("BIPLOT", "TRIPLOT"):
                self._biplot(keyword, groups)
            elif keyword == "LOADINGS":
                self._loadings(groups)
            elif keyword == "PROJCENTROIDS":
                self._projected(groups)
            elif keyword == "VAF":
                procedure.drawings.append(
                    Drawing("Variance Accounted For", partial(plot.variance_accounted_for, model))
                )
            elif keyword in ("JOINTCAT", "QUANTIFICATIONS", "DISCRIMINATION"):
                caption, function = (
                    ("Discrimination Measures", plot.discrimination)
                    if keyword[0] == "D"
                    else ("Joint Plot of Category Points", plot.joint_categories)
                )
                self.maps(caption, function, variables=names_in(groups, self.names, ON_ANALYSIS) or self.names)
            elif keyword in ("CATEGORY", "CENTROIDS"):
                for name in (
                    required_names(procedure, keyword, groups, self.names)
                    if keyword == "CATEGORY"
                    else names_in(groups, self.names, ON_ANALYSIS) or self.names
                ):
                    self.maps(f"Category Points: {name}", plot.categories, name)
            elif keyword == "RESIDUALS":
                procedure.drawings += paged(
                    "Residuals.", residuals, model, required_names(procedure, "RESID", groups, model._inputs())
                )
            elif keyword == "TRANSFORMATIONS":
                optional = procedure.name == "OVERALS"
                names = (
                    (names_in(groups, self.names, ON_ANALYSIS) or self.names)
                    if optional
                    else required_names(procedure, "TRANS", groups, self.names)
                )
                procedure.drawings += paged("Transformations.", plot.transformations, model, names)

    def ellipses(self, result: Any) -> None:
        for keyword, (statistic, measure, limit) in ELLIPSES.items():
            above = True
            for inside in self.wanted.get(keyword, ()):
                above = inside.accept(">") or (not inside.accept("<") and inside.keyword("GT LT") == "GT")
                measure, limit = inside.keyword("AREA STDEV"), inside.number()
                inside.end()
            if self.pairs and (keyword in self.wanted or (keyword == "LDELLAREA" and "LOADINGS" in self.wanted)):
                areas = result.ellipses(statistic, self.pairs[0])["area"]
                limit = areas.mean() + limit * areas.std() if measure == "STDEV" else limit
                if (shown := (areas > limit if above else areas < limit).to_numpy()).any():
                    self.maps(
                        f"Confidence Ellipses of the {statistic.replace('_', ' ').title()}",
                        plot.bootstrap_ellipses,
                        subject=result,
                        statistic=statistic,
                        points=shown,
                    )
