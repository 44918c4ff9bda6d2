"""SPSS's arithmetic and logic. Missing is NaN; a condition is 1, 0 or missing."""

import functools
import operator
from typing import Any

import numpy as np
import pandas as pd

from gifi.errors import DataError

_RELATIONS = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_OF_ONE = {"ABS": np.abs, "SQRT": np.sqrt, "EXP": np.exp, "LN": np.log, "LG10": np.log10}
_OF_MANY = {
    "SUM": "sum",
    "MEAN": "mean",
    "SD": "std",
    "VARIANCE": "var",
    "MIN": "min",
    "MAX": "max",
    "MEDIAN": "median",
}
# A hair, so that a sum that should be 2.5 rounds as 2.5 does.
_FUZZ = 1 + 2.0**-46


def is_text(values: Any) -> bool:
    return np.asarray(values).dtype.kind in "OU"


def numbers(values: Any) -> Any:
    if is_text(values):
        raise DataError("Text stands where a number is needed. Use AUTORECODE first.")
    if np.asarray(values).dtype.kind == "M":
        raise DataError("A date stands where a number is needed. Convert it in SPSS first.")
    return np.asarray(values, dtype=float)


def _finite(values: Any) -> Any:
    return np.where(np.isfinite(values), values, np.nan)


def arithmetic(left: Any, *chain: Any) -> Any:
    """From left to right: ``arithmetic(a, "+", b, "-", c)``. Zero times, or over, a missing value is zero."""
    result = numbers(left)
    with np.errstate(all="ignore"):
        for sign, right in zip(chain[::2], map(numbers, chain[1::2])):
            if sign == "*":
                result = np.where((result == 0) | (right == 0), 0.0, result * right)
            elif sign == "/":
                result = np.where((result == 0) & np.isnan(right), 0.0, result / right)
            elif sign == "**":
                result = np.where(((result == 0) & (right == 0)) | np.isnan(right), np.nan, result**right)
            else:
                result = result + right if sign == "+" else result - right
            result = _finite(result)
    return result


def compare(left: Any, relation: str, right: Any) -> Any:
    """``relation`` is one of = <> < <= > >=."""
    if is_text(left) != is_text(right):
        raise DataError("Text is compared with a number. Put text values in quotes, and numbers in none.")
    gaps = pd.isna(np.asarray(left)) | pd.isna(np.asarray(right))
    sides = (np.asarray(side, dtype=str) if is_text(side) else np.asarray(side) for side in (left, right))
    return np.where(gaps, np.nan, _RELATIONS[relation](*sides))


def negation(condition: Any) -> Any:
    return np.where(np.isnan(numbers(condition)), np.nan, numbers(condition) == 0)


def every(*conditions: Any) -> Any:
    """AND: false if any is, and else missing if any is."""
    parts = np.array(np.broadcast_arrays(*map(numbers, conditions)))
    return np.where((parts == 0).any(axis=0), 0.0, np.where(np.isnan(parts).any(axis=0), np.nan, 1.0))


def either(*conditions: Any) -> Any:
    """OR: true if any is, and else missing if any is."""
    return negation(every(*map(negation, conditions)))


def apply(name: str, *arguments: Any, least: int = 1) -> Any:
    """One of SPSS's functions. A statistic needs ``least`` valid arguments, as in ``MEAN.3``."""
    first, rest = arguments[0], arguments[1:]
    if name in ("MISSING", "SYSMIS", "NMISS", "NVALID"):
        gaps = functools.reduce(np.add, (1.0 * pd.isna(np.asarray(values)) for values in arguments))
        return len(arguments) - gaps if name == "NVALID" else gaps
    if name == "ANY":
        return either(*(compare(first, "=", value) for value in rest))
    if name == "RANGE":
        return either(
            *(every(compare(first, ">=", low), compare(first, "<=", high)) for low, high in zip(rest[::2], rest[1::2]))
        )
    if name in _OF_MANY:
        table = pd.DataFrame(np.column_stack(np.broadcast_arrays(*map(numbers, arguments))))
        return _finite(getattr(table, _OF_MANY[name])(axis=1).where(table.count(axis=1) >= least).to_numpy())
    with np.errstate(all="ignore"):
        if name == "MOD":
            return np.where(
                (numbers(first) == 0) & np.isnan(numbers(rest[0])), 0.0, np.fmod(numbers(first), numbers(rest[0]))
            )
        if name in ("RND", "TRUNC"):
            step = numbers(rest[0]) if rest else 1.0
            return _finite(
                np.trunc(numbers(first) / step * _FUZZ + np.copysign(0.5, numbers(first) / step) * (name == "RND"))
                * step
            )
        return _finite(_OF_ONE[name](numbers(first)))


#: The least and the greatest number of arguments.
ARITY = {
    **dict.fromkeys([*_OF_ONE, "MISSING", "SYSMIS", "VALUE"], (1, 1)),
    **dict.fromkeys([*_OF_MANY, "NMISS", "NVALID"], (1, np.inf)),
    **{"RND": (1, 2), "TRUNC": (1, 2), "MOD": (2, 2), "ANY": (2, np.inf), "RANGE": (3, np.inf)},
}
