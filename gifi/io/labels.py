"""What a file says about its columns. It travels with the frame, in ``frame.attrs["gifi"]``."""

from collections.abc import Hashable
from typing import Any, TypedDict

import pandas as pd

_KEY = "gifi"


class ColumnLabels(TypedDict, total=False):
    """Plain lists and strings, since pandas writes ``attrs`` as JSON."""

    label: str
    #: Pairs of a value and its label.
    value_labels: list[Any]
    #: "nominal", "ordinal" or "scale".
    measure: str
    #: Pairs of a text answer and the number it begins with.
    positions: list[Any]
    #: Pairs of the least and the greatest value of each user-missing range, where these were kept.
    missing: list[list[Any]]
    #: What looked wrong when the column was read.
    warning: str


def labels_of(frame: Any) -> dict[Hashable, ColumnLabels]:
    return frame.attrs.get(_KEY, {}).get("columns", {}) if isinstance(frame, pd.DataFrame | pd.Series) else {}


def notes_of(frame: Any) -> list[str]:
    """What the reader decided about the file, in plain sentences."""
    return frame.attrs.get(_KEY, {}).get("notes", []) if isinstance(frame, pd.DataFrame) else []


def attach(frame: pd.DataFrame, labels: dict[Hashable, ColumnLabels], notes: list[str]) -> pd.DataFrame:
    kept = {name: entry for name, entry in labels.items() if entry and name in frame.columns}
    frame.attrs = {_KEY: {"columns": kept, "notes": notes}} if kept or notes else {}
    return frame
