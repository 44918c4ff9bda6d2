"""Do a step and write it down as Python in one move, so that the printed program cannot differ from the run.

The text is only ever printed. Whatever comes from the syntax enters it through ``repr``.
"""

import dataclasses
import math
from collections.abc import Callable
from typing import Any, NamedTuple

_HEAD = "import gifi\nfrom gifi.spss import functions, steps\n"
_WIDTH = 100


class Traced(NamedTuple):
    """A value, and the Python that gives it."""

    value: Any
    text: str

    def call(self, method: str, /, *arguments: Any, **keywords: Any) -> "Traced":
        return _applied(getattr(self.value, method), f"{self.text}.{method}", arguments, keywords)

    def get(self, attribute: str) -> "Traced":
        return Traced(getattr(self.value, attribute), f"{self.text}.{attribute}")

    def item(self, key: Any) -> "Traced":
        return Traced(self.value[key], f"{self.text}[{literal(key)}]")


def literal(value: Any) -> str:
    if isinstance(value, Traced):
        return value.text
    if isinstance(value, float):
        return repr(value) if math.isfinite(value) else f"float('{value}')"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{literal(key)}: {literal(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(literal, value)) + "]"
    return f"gifi.{value!r}" if dataclasses.is_dataclass(value) else repr(value)


def _applied(function: Callable[..., Any], name: str, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Traced:
    def bare(value: Any) -> Any:
        return value.value if isinstance(value, Traced) else value

    texts = [*map(literal, arguments), *(f"{key}={literal(value)}" for key, value in keywords.items())]
    inside = (
        ", ".join(texts)
        if sum(map(len, texts)) < _WIDTH - len(name) or not keywords
        else "".join(f"\n    {text}," for text in texts) + "\n"
    )
    return Traced(
        function(*map(bare, arguments), **{key: bare(value) for key, value in keywords.items()}), f"{name}({inside})"
    )


def call(function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Traced:
    """Call one of gifi's public functions, or one from ``steps`` or ``functions``."""
    home = function.__module__.removeprefix("gifi.spss.") if function.__module__.startswith("gifi.spss.") else "gifi"
    return _applied(function, f"{home}.{function.__name__}", arguments, keywords)


class Script:
    def __init__(self) -> None:
        self.lines: list[str] = []

    def let(self, name: str, step: Traced) -> Traced:
        self.lines.append(f"{name} = {step.text}")
        return Traced(step.value, name)

    def show(self, result: Traced) -> None:
        self.lines.append(f"print({result.text}.summary())")

    def __str__(self) -> str:
        return "\n".join([_HEAD, *self.lines])
