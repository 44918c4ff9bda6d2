"""The commands that change values, labels or cases."""

import math
from typing import Any

from gifi.errors import SpssSyntaxError
from gifi.io.labels import labels_of
from gifi.spss import steps
from gifi.spss.expressions import evaluate
from gifi.spss.functions import is_text
from gifi.spss.script import Traced, call
from gifi.spss.state import State
from gifi.spss.words import Cursor


def _expression(state: State, cursor: Cursor, count: int | None = None) -> Traced:
    value, read = evaluate(cursor, state.data, count)
    state.active.read |= read
    return value


def compute(state: State, cursor: Cursor, **where: Traced) -> None:
    name = state.spelled(cursor.new_name())
    cursor.expect("=")
    state.update(call(steps.compute, state.data, name, _expression(state, cursor), **where))


def compute_if(state: State, cursor: Cursor) -> None:
    """The condition ends where a name follows a value, with no operator between."""
    rest = cursor.words[cursor.at :]
    ends = [
        at
        for at in range(1, len(rest) - 1)
        if rest[at].kind == "name" and rest[at + 1].text == "=" and _ends_a_value(rest[at - 1])
    ]
    if not ends:
        raise cursor.error("a condition, and then variable = value")
    compute(state, cursor, where=_expression(state, cursor, ends[0]))


def _ends_a_value(word: Any) -> bool:
    return word.kind != "symbol" and word.text.upper() not in ("AND", "OR", "NOT")


def select_if(state: State, cursor: Cursor) -> None:
    if "$CASENUM" in cursor.text.upper():
        raise SpssSyntaxError(
            "SPSS renumbers the cases while it selects. COMPUTE a variable from $CASENUM first.", state.line
        )
    before = len(state.data.value)
    state.update(call(steps.select, state.data, _expression(state, cursor)))
    state.note(f"SELECT IF kept {len(state.data.value):,} of {before:,} cases.")


def _switch(state: State, cursor: Cursor) -> str | None:
    name = None if cursor.accept("OFF") else (cursor.accept("BY"), cursor.variable(state.names))[1]
    cursor.end()
    if name is not None and is_text(state.data.value[name]):
        raise SpssSyntaxError(f"Found the string variable {name!r}. Expected a numeric one.", state.line)
    return name


def weight(state: State, cursor: Cursor) -> None:
    name = _switch(state, cursor)
    state.active.weight = name


def filter_cases(state: State, cursor: Cursor) -> None:
    name = _switch(state, cursor)
    state.active.filter_by = name


def use(state: State, cursor: Cursor) -> None:
    cursor.expect("ALL")
    cursor.end()
    state.active.filter_by = None


def _range(cursor: Cursor) -> list[Any]:
    low = high = -math.inf if cursor.maybe("LO|LOWEST") else cursor.value()
    if not isinstance(low, str) and cursor.maybe("THRU"):
        high = math.inf if cursor.maybe("HI|HIGHEST") else cursor.number(least=low)
    return [low, high]


def missing_values(state: State, cursor: Cursor) -> None:
    for part in cursor.parts():
        while part:
            names, inside, ranges = part.variables(state.names), part.required_group("the missing values"), []
            while inside:
                ranges.append(_range(inside))
            if early := [name for name in names if name in state.active.read]:
                state.warn(
                    f"SPSS would apply these missing values of {', '.join(early)} to the transformations above too, "
                    "as no "
                    "EXECUTE stands between; gifi did not. Move the command up, or add EXECUTE."
                )
            state.update(call(steps.describe, state.data, names, missing=ranges))


def variable_labels(state: State, cursor: Cursor) -> None:
    for part in cursor.parts():
        while part:
            state.update(
                call(steps.describe, state.data, part.variables(state.names), label=part.string("a label in quotes"))
            )


def value_labels(state: State, cursor: Cursor, adding: bool = False) -> None:
    for part in cursor.parts():
        names, pairs = part.variables(state.names), {}
        while part:
            value = part.value()
            pairs[value] = part.string("a label in quotes")
        for group in [[name] for name in names] if adding else [names]:
            before = labels_of(state.data.value).get(group[0], {}).get("value_labels", ()) if adding else ()
            merged = dict(before) | pairs
            state.update(call(steps.describe, state.data, group, value_labels=[[*pair] for pair in merged.items()]))


def variable_level(state: State, cursor: Cursor) -> None:
    for part in cursor.parts():
        while part:
            names, inside = part.variables(state.names), part.required_group("a level")
            state.update(
                call(steps.describe, state.data, names, measure=inside.keyword("NOMINAL ORDINAL SCALE").lower())
            )


def declare(state: State, cursor: Cursor, empty: float | str) -> None:
    for part in cursor.parts():
        while part:
            for name in part.new_names():
                if state.spelled(name) in state.names:
                    raise SpssSyntaxError(f"Found {name!r}, which exists. Expected a new name.", state.line)
                state.update(call(steps.compute, state.data, name, empty))
            part.group()


def _rules(part: Cursor) -> list[list[Any]]:
    rules = []
    for inside in [part.required_group("old=new"), *part.groups()]:
        olds: list[list[Any]] = []
        while not olds or not inside.accept("="):
            word = inside.peek().text.upper()
            olds.append([None, word] if word in ("ELSE", "MISSING", "SYSMIS") and inside.take() else _range(inside))
        new = None if inside.accept("COPY") else math.nan if inside.accept("SYSMIS") else inside.value()
        inside.end()
        rules += [[*old, new] for old in olds]
    return rules


def _targets(state: State, part: Cursor, count: int) -> list[str]:
    names = [state.spelled(name) for name in part.new_names()]
    if len(set(map(str.upper, names))) != count or len(names) != count:
        raise SpssSyntaxError(
            f"INTO has {len(names)} name(s). Expected {count} different ones, one for each variable.", state.line
        )
    return names


def recode(state: State, cursor: Cursor) -> None:
    for part in cursor.parts():
        while part:
            names, rules = part.variables(state.names), _rules(part)
            targets = _targets(state, part, len(names)) if part.accept("INTO") else [None] * len(names)
            state.active.read |= set(names) if any(rule[:2] == [None, "MISSING"] for rule in rules) else set()
            for name, target in zip(names, targets):
                state.update(call(steps.recode, state.data, name, rules, **({"into": target} if target else {})))


def autorecode(state: State, cursor: Cursor) -> None:
    parts, options, together, targets = list(cursor.parts()) or [cursor], {}, False, []
    if parts[0].peek(1).text == "=":
        parts[0].keyword("VARIABLES")
    names = parts[0].variables(state.names)
    parts[0].end()
    for part in parts[1:]:
        keyword = part.keyword("INTO DESCENDING PRINT GROUP BLANK")
        together |= keyword == "GROUP"
        if keyword == "INTO":
            targets = _targets(state, part, len(names))
        elif keyword == "DESCENDING":
            options["descending"] = True
        elif keyword == "BLANK":
            options["blank_is_missing"] = part.keyword("VALID MISSING") == "MISSING"
        part.end()
    if not targets or set(targets) & set(state.names):
        raise SpssSyntaxError("AUTORECODE needs /INTO with names that do not exist yet.", state.line)
    for own, into in [(names, targets)] if together else [([name], [target]) for name, target in zip(names, targets)]:
        state.update(call(steps.autorecode, state.data, own, into, **options))
    state.active.read.clear()
