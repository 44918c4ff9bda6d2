"""/SAVE and /OUTFILE: results as variables, under SPSS's names."""

from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

from gifi.io.labels import labels_of
from gifi.spss import steps
from gifi.spss.procedure import Procedure
from gifi.spss.script import Traced, call
from gifi.spss.words import Cursor


class Saved(NamedTuple):
    """Columns of results. A name is a root, the column's numbers, and the number of the run."""

    values: Traced
    numbers: list[str]
    labels: list[str]
    rows: Traced | None = None


def scores(model: Traced, dimensions: int | None) -> Saved:
    table = model.get("object_scores_")
    kept = range(1, min(dimensions or model.value.n_components, model.value.n_components) + 1)
    return Saved(
        table.item([f"dim{s}" for s in kept]), [str(s) for s in kept], [f"Object scores dimension {s}" for s in kept]
    )


def by_variable(
    procedure: Procedure, model: Traced, values: Traced, word: str, dimensions: int | None, first: int = 1
) -> Saved:
    """A column per variable, and per dimension for a multiple nominal one."""
    columns, numbers, labels = [], [], []
    for k, name in enumerate(model.value._inputs(), first):
        label = labels_of(procedure.frame.value).get(name, {}).get("label") or name
        several = model.value.levels_[name].multiple
        for s in range(1, min(dimensions or 2**31, model.value.n_components) + 1) if several else [0]:
            columns.append(f"{name}_dim{s}" if s else name)
            numbers.append(f"{k}_{s}" if s else str(k))
            labels.append(f"{label} {word}" + f" dimension {s}" * bool(s))
    return Saved(values if columns == values.value.columns.tolist() else values.item(columns), numbers, labels)


def root_and_dimensions(inside: Cursor | None) -> tuple[str | None, int | None]:
    root, dimensions = None, None
    while inside:
        if (nested := inside.group()) is not None or inside.peek().kind == "number":
            dimensions = (inside if nested is None else nested).whole()
        else:
            name = inside.new_name()
            root = root or name  # SPSS ignores further roots.
    return root, dimensions


def _added(data: Traced, parts: list[Saved], names: list[list[str]]) -> Traced:
    for part, own in zip(parts, names):
        data = call(
            steps.add, data, part.values, own, part.labels, **({} if part.rows is None else {"rows": part.rows})
        )
    return data


def add_variables(procedure: Procedure, root: str, parts: list[Saved]) -> None:
    """The run's number is the first that makes every name of the set new."""
    state, taken = procedure.state, {name.upper() for name in procedure.state.names}
    for run in count(1):
        names = [[f"{root[: 3 if '_' in number else 5]}{number}_{run}" for number in part.numbers] for part in parts]
        if not any(name.upper() in taken for own in names for name in own):
            state.update(_added(state.data, parts, names))
            procedure.notes.append(f"Saved: {' '.join(name for own in names for name in own)}.")
            return


def save(procedure: Procedure, makers: dict[str, tuple[str, Callable[[int | None], list[Saved]]]]) -> None:
    """``makers`` has, for each keyword, its default root and what it saves."""
    part = procedure.optional("SAVE")
    while part:
        keyword, (root, dimensions) = part.keyword(" ".join(makers)), root_and_dimensions(part.group())
        with procedure.keeping_warnings():
            parts = makers[keyword][1](dimensions)
        add_variables(procedure, root or makers[keyword][0], parts)


def outfile(
    procedure: Procedure, model: Traced, makers: dict[str, Any], whole: dict[str, Callable[[], Traced]]
) -> None:
    """A file has a row per case. ``whole`` has the keywords whose frames are ready as they are."""
    part, state = procedure.optional("OUTFILE"), procedure.state
    whole = whole | {
        "DISCRDATA": lambda: call(
            steps.dataset, call(steps.discretized, model, procedure.frame).call("reindex", state.data.get("index"))
        )
    }
    while part:
        bare = part.peek().kind in ("group", "string")
        keyword = "TRDATA" if bare else part.keyword(" ".join([*makers, *whole]))
        inside = part if part.peek().kind == "string" else part.required_group("a file or a dataset")
        if inside.peek().text == "*":
            raise inside.error("a file or a dataset")
        name = inside.target()
        if keyword in whole:
            state.store(name, whole[keyword]())
            continue
        with procedure.keeping_warnings():
            parts = makers[keyword][1](None)
        names = [[f"{makers[keyword][0]}{number}" for number in own.numbers] for own in parts]
        state.store(name, _added(call(steps.keep, state.data, []), parts, names))
