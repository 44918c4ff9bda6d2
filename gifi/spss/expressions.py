"""The expressions of COMPUTE, IF and SELECT IF."""

from functools import cache
from typing import Any

import lark

from gifi.errors import SpssSyntaxError
from gifi.spss import functions, steps
from gifi.spss.script import Traced, call
from gifi.spss.words import NAME, NUMBER, STRING, Cursor, Word, matches, unquoted

# Each rule is flat, so that only parentheses make the tree deep.
_GRAMMAR = rf"""
?either:   every (_OR every)*
?every:    negation (_AND negation)*
?negation: NOT* relation
?relation: sum (RELATION sum)?
?sum:      product (SIGN product)*
?product:  signed (TIMES signed)*
?signed:   SIGN* power
?power:    atom (POWER exponent)*
?exponent: SIGN* atom -> signed
?atom:     NUMBER | STRING | NAME | "(" either ")" | NAME "(" argument ("," argument)* ")" -> function
?argument: either | NAME _TO NAME -> span

_OR.2:      /\||OR(?![\w@#$.])/i
_AND.2:     /&|AND(?![\w@#$.])/i
_TO.2:      /TO(?![\w@#$.])/i
RELATION.3: /<=|>=|<>|[~¬]=|[=<>]|(EQ|NE|LT|LE|GT|GE)(?![\w@#$.])/i
NOT.2:      /[~¬]|NOT(?![\w@#$.])/i
POWER.2:    "**"
SIGN:       /[-+]/
TIMES:      "*" | "/"
NAME:       /{NAME}/
NUMBER:     /{NUMBER}/
STRING:     /{STRING}/
%ignore /\s+/
"""
_RELATIONS = {"EQ": "=", "NE": "<>", "~=": "<>", "¬=": "<>", "LT": "<", "LE": "<=", "GT": ">", "GE": ">="}


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, start="either", parser="lalr", lexer="basic")


def evaluate(cursor: Cursor, data: Traced, count: int | None = None) -> tuple[Traced, set[str]]:
    """The value of the next ``count`` words (by default all), and the variables that it read."""
    words = [cursor.take() for _ in range(len(cursor.words) - cursor.at if count is None else count)]
    if not words:
        raise cursor.error("an expression")
    try:
        tree = _parser().parse(cursor.text[words[0].start : words[-1].stop])
    except lark.UnexpectedInput as error:
        found = str(getattr(error, "token", None) or getattr(error, "char", ""))
        raise SpssSyntaxError(
            f"Found {repr(found) if found else 'nothing more'}. Expected a value and an operator in turn.",
            words[0].line + max(error.line or 1, 1) - 1,
        ) from None
    reader = _Reader(data, words[0].line)
    result = reader.value(tree)
    return (
        result
        if isinstance(result, Traced)
        else call(functions.numbers, result)
        if isinstance(result, float)
        else Traced(result, repr(result))
    ), reader.read


class _Reader:
    def __init__(self, data: Traced, line: int) -> None:
        self.data, self.line, self.names = data, line, data.value.columns.tolist()
        self.read: set[str] = set()

    def _cursor(self, *tokens: Any) -> Cursor:
        line = self.line + tokens[0].line - 1
        return Cursor([Word("name", str(token), line) for token in tokens], line, "")

    def _variable(self, name: str) -> Traced:
        self.read.add(name)
        return call(steps.valid, self.data, name)

    def value(self, node: Any) -> Any:
        if isinstance(node, lark.Token):
            if node.type != "NAME":
                return float(node) if node.type == "NUMBER" else unquoted(node).rstrip()
            if node.upper() in ("$SYSMIS", "$CASENUM"):
                return (
                    float("nan") if node.upper() == "$SYSMIS" else call(steps.case_numbers, self.data).call("to_numpy")
                )
            return self._variable(self._cursor(node).variable(self.names))
        parts = node.children
        if node.data == "function":
            return self._function(parts[0], parts[1:])
        if node.data in ("either", "every"):
            return call(getattr(functions, node.data), *map(self.value, parts))
        if node.data == "relation":
            return call(
                functions.compare,
                self.value(parts[0]),
                _RELATIONS.get(parts[1].upper(), str(parts[1])),
                self.value(parts[2]),
            )
        if node.data in ("negation", "signed"):
            inner, turns = self.value(parts[-1]), sum(sign != "+" for sign in parts[:-1]) % 2
            if not turns:
                return inner
            return (
                call(functions.negation, inner)
                if node.data == "negation"
                else call(functions.arithmetic, 0.0, "-", inner)
            )
        return call(functions.arithmetic, *(str(part) if at % 2 else self.value(part) for at, part in enumerate(parts)))

    def _function(self, token: lark.Token, nodes: list[Any]) -> Traced:
        (word, _, least), cursor = token.partition("."), self._cursor(token)
        found = matches(word, " ".join(functions.ARITY))
        if len(found) != 1 or (least and not (least.isdecimal() and len(least) < 6)):
            raise cursor.error(f"one of the functions {', '.join(sorted(functions.ARITY))}")
        name = found[0]
        arguments: list[Any] = []
        for node in nodes:
            if getattr(node, "data", None) == "span":
                arguments += map(
                    self._variable, self._cursor(node.children[0], "TO", node.children[1]).variables(self.names)
                )
            elif name in ("SYSMIS", "VALUE") and getattr(node, "type", None) == "NAME" and node[0] != "$":
                arguments.append(self.data.item(self._cursor(node).variable(self.names)).call("to_numpy"))
            else:
                arguments.append(self.value(node))
        fewest, most = functions.ARITY[name]
        if not fewest <= len(arguments) <= most or (name == "RANGE" and not len(arguments) % 2):
            raise SpssSyntaxError(f"{name} cannot take {len(arguments)} argument(s).", cursor.peek().line)
        return (
            arguments[0]
            if name == "VALUE"
            else call(functions.apply, name, *arguments, **({"least": int(least)} if least else {}))
        )
