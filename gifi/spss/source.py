"""Cut syntax into commands, as SPSS does in interactive mode."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from gifi import limits
from gifi.errors import SpssSyntaxError

_COMMENT = re.compile(r"\s*(\*|COMM(E(NT?)?)?\b)", re.I)
_BEGIN_DATA, _END_DATA = re.compile(r"\s*BEG(IN?)?\s+DATA?\s*\.?\s*$", re.I), re.compile(r"\s*END\s+DATA\b", re.I)
_STRING_OR_REMARK = re.compile(r"""'[^']*'|"[^"]*"|(/\*.*?(?:\*/|$))""")


class Command(NamedTuple):
    line: int
    #: Without its final period and its inline comments.
    text: str
    #: "command", "comment" or "data".
    kind: str = "command"


def _without_remarks(line: str) -> str:
    def blank(match: re.Match[str]) -> str:
        return match[0] if match[1] is None else "." if match[1].rstrip().endswith(".") else " "

    return _STRING_OR_REMARK.sub(blank, line) if "/*" in line else line


def commands(syntax: str) -> Iterator[Command]:
    """A command ends at a period that ends a line, or at a blank line."""
    if len(syntax) > limits.SYNTAX_CHARACTERS:
        raise SpssSyntaxError(
            f"The syntax has {len(syntax):,} characters, and the limit is {limits.SYNTAX_CHARACTERS:,}.", 1
        )
    lines, at = re.split(r"\r\n|\r|\n", syntax.removeprefix("\ufeff").rstrip("\x1a")), 0
    while at < len(lines):
        first, comment, parts = at, bool(_COMMENT.match(lines[at])), []
        if _BEGIN_DATA.match(lines[at]):
            end = next((number for number in range(at, len(lines)) if _END_DATA.match(lines[number])), None)
            if end is None:
                raise SpssSyntaxError("BEGIN DATA is never closed. Expected END DATA.", at + 1)
            yield Command(at + 2, "\n".join(lines[at + 1 : end]), "data")
            at = end + 1
            continue
        while at < len(lines):
            blank, line = not lines[at].strip(), (lines[at] if comment else _without_remarks(lines[at])).rstrip()
            parts.append(line.removesuffix("."))
            at += 1
            if blank or line.endswith(".") or not (line or at > first + 1):
                break
        if text := "\n".join(parts).strip():
            yield Command(first + 1, text, "comment" if comment else "command")
