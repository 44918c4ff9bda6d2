"""DATA LIST, with the data that follow it."""

import re
from typing import Any, NamedTuple

from gifi.errors import SpssSyntaxError
from gifi.spss import steps
from gifi.spss.script import call
from gifi.spss.source import Command
from gifi.spss.state import State
from gifi.spss.words import NUMBER, STRING, Cursor, unquoted

_FIELD = re.compile(rf"\s*({STRING}|[^\s,]+|(?=,))\s*,?")


class Field(NamedTuple):
    name: str
    text: bool = False
    #: For fixed columns: where the field lies, and its implied decimals.
    columns: slice = slice(None)
    decimals: int = 0


class Layout(NamedTuple):
    form: str
    delimiters: str
    fields: list[Field]


def data_list(state: State, cursor: Cursor) -> None:
    form, delimiters = "FIXED", ""
    fields: list[Field] = []
    while not cursor.accept("/"):
        keyword = cursor.keyword("FREE LIST FIXED TABLE NOTABLE RECORDS")
        if keyword == "RECORDS":
            cursor.whole(1, 1)
        elif "TABLE" not in keyword:
            form, inside = keyword, cursor.group()
            while inside:
                delimiters += "\t" if inside.accept("TAB") else inside.string("a delimiter in quotes, or TAB")
    if cursor.peek().kind == "number":
        cursor.whole(1, 1)
    while cursor or not fields:
        fields += _fields(cursor, cursor.new_names(), form == "FIXED")
    if len({field.name.upper() for field in fields}) < len(fields):
        raise SpssSyntaxError("DATA LIST names a variable twice.", state.line)
    state.layout = Layout(form, delimiters, fields)


def _fields(cursor: Cursor, names: list[str], fixed: bool) -> list[Field]:
    first = last = cursor.whole(1, 10**6) if fixed else 0
    if fixed and cursor.accept("-"):
        last = cursor.whole(first, 10**6)
    if fixed and (last - first + 1) % len(names):
        raise SpssSyntaxError(
            f"Columns {first} to {last} cannot be shared evenly by {len(names)} variables.", cursor.peek().line
        )
    cursor.accept("*")
    inside, text, decimals = cursor.group(), False, 0
    if inside and inside.peek().kind == "name":
        if not re.fullmatch(r"[AF][0-9.]*", inside.peek().text, re.I):
            raise inside.error("the format A or F")
        text = inside.take().text[0] in "Aa"
    if inside:
        decimals = inside.whole(0, 16)
        inside.end()
    if not fixed:
        return [Field(name, text) for name in names]
    width = (last - first + 1) // len(names)
    return [
        Field(name, text, slice(first - 1 + at * width, first - 1 + (at + 1) * width), decimals)
        for at, name in enumerate(names)
    ]


def _cells(layout: Layout, line: str) -> list[str]:
    if layout.form == "FIXED":
        return [line[field.columns].strip() for field in layout.fields]
    cells = re.split(f"[{re.escape(layout.delimiters)}]", line) if layout.delimiters else _FIELD.findall(line.strip())
    return [unquoted(cell) if re.fullmatch(STRING, cell) else cell for cell in map(str.strip, cells)]


def inline_data(state: State, command: Command) -> None:
    layout, state.layout = state.layout, None
    if layout is None:
        raise SpssSyntaxError("Found BEGIN DATA. Expected DATA LIST before it.", command.line - 1)
    columns: dict[str, list[Any]] = {field.name: [] for field in layout.fields}
    count, width = 0, len(layout.fields)
    for number, line in enumerate(command.text.split("\n"), command.line):
        cells = _cells(layout, line) if line.strip() else []
        if layout.form == "LIST" and cells and len(cells) != width:
            state.warn(
                f"Line {number} has {len(cells)} values for {width} variables. Absent ones are missing, "
                "and extra ones were not read."
            )
            cells = (cells + [""] * width)[:width]
        for cell in cells:
            field = layout.fields[count % width]
            columns[field.name].append(cell if field.text else _number(cell, field, number))
            count += 1
    if count % width or not count:
        raise SpssSyntaxError(f"The data have {count} values. Expected whole cases of {width}.", command.line)
    state.open(call(steps.dataset, columns))


def _number(cell: str, field: Field, line: int) -> float:
    if cell in ("", "."):
        return float("nan")
    if not re.fullmatch(rf"[-+]?{NUMBER}", cell):
        raise SpssSyntaxError(
            f"Found {cell[:40]!r}. Expected a number for {field.name}, or a period for a missing value.", line
        )
    return float(cell) / (1 if "." in cell else 10**field.decimals)
