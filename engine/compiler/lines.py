"""Lines of the form `name = expression`, and a solver's equations."""

import re
from dataclasses import replace
from typing import NamedTuple

from engine.compiler.binding import bind
from engine.compiler.names import check_name, substance_label
from engine.compiler.scope import Local, Scope
from engine.expressions.functions import KEYWORDS
from engine.expressions.tokens import ExpressionError, tokenize
from engine.expressions.tree import Bound, Call, Number, walk
from engine.problems import Place, Span
from engine.program import Formula, Let, Set

_PLAIN_TARGET = re.compile(r" *(?P<name>[A-Za-z]\w*) *=")  # as most are, which need no tokens


class _Target(NamedTuple):
    """The left side of a line."""

    name: str
    span: Span
    has_this: bool  # it is written as this.name, and so is a substance
    end: int  # where the right side starts


def is_remark(line: str) -> bool:
    return not line.strip() or line.lstrip().startswith("#")


def assignment(line: str, scope: Scope, place: Place) -> tuple[Let | Set | None, Scope]:
    """The step, and the scope of the lines below."""
    compilation = scope.compilation
    compilation.scopes[place.path] = scope
    try:
        target = _target(line)
    except ExpressionError as fault:
        compilation.error(place, str(fault), fault.span)
        return None, scope
    name = target.name
    right = " " * target.end + line[target.end :]  # keeps the positions
    if target.has_this or scope.kind_of(name) == "substance":
        known = len(compilation.uses)
        substance = substance_label(name, scope, place)
        compilation.uses[known:] = [replace(use, span=target.span) for use in compilation.uses[known:]]
        return Set(substance, bind(right, scope, place)), scope
    check_name(name, place, compilation)
    formula = bind(right, scope, place, text=None)
    return Let(name, formula), scope.with_local(name, Local(formula.is_text))


def _target(line: str) -> _Target:
    plain = _PLAIN_TARGET.match(line)
    if plain and plain["name"] not in KEYWORDS:
        return _Target(plain["name"], plain.span("name"), has_this=False, end=plain.end())
    tokens = tokenize(line[: line.find("=") + 1])[:-1]
    has_this = [token.text for token in tokens[:2]] == ["this", "."]
    rest = tokens[2:] if has_this else tokens
    if len(rest) != 2 or rest[0].kind not in ("name", "quoted") or rest[1].text != "==":
        raise ExpressionError("Write one name on the left, as in 'name = expression'.", (0, len(line)))
    name, equals = rest
    return _Target(name.text, name.span, has_this, equals.span[1])


def equation(line: str, scope: Scope, place: Place, unknowns: set[str]) -> Formula:
    compilation = scope.compilation
    known = len(scope.compilation.problems)
    formula = bind(line, scope, place)
    tree = formula.tree
    if any(problem.severity == "error" for problem in compilation.problems[known:]):
        return replace(formula, tree=Call("==", (Number(0), Number(0))))
    if not isinstance(tree, Call) or tree.function != "==":
        compilation.error(place, "An equation has two sides with one = between them.", tree.span)
    elif unknowns and not locals_in(formula) & unknowns:
        compilation.error(place, "This equation holds none of the unknowns.", tree.span)
    for branch in walk(tree):
        is_total = isinstance(branch, Call) and branch.function == "total"
        if is_total and locals_in(replace(formula, tree=branch)) & unknowns:
            message = "Each fraction is solved on its own, so total() cannot hold an unknown."
            compilation.error(place, message, branch.span)
    return formula


def locals_in(formula: Formula) -> set[str]:
    return {
        branch.parts[0]
        for branch in walk(formula.tree)
        if isinstance(branch, Bound) and branch.kind == "local"
    }
