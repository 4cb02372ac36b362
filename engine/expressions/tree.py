"""The parsed form of an expression. Every branch knows its characters in the source."""

from __future__ import annotations

from collections.abc import Iterator

from engine.frozen import lightly_frozen
from engine.problems import Span


@lightly_frozen
class Number:
    value: float
    span: Span = (0, 0)


@lightly_frozen
class Uncertain:
    """`60 ± 5` or `TD(80, 95, 90)`, as it is written."""

    text: str
    span: Span = (0, 0)


@lightly_frozen
class TextLiteral:
    value: str
    span: Span = (0, 0)


@lightly_frozen
class Name:
    """`share`, `this.Water` or `plant.gas.CH4`."""

    parts: tuple[str, ...]
    spans: tuple[Span, ...]
    span: Span = (0, 0)


@lightly_frozen
class TableCell:
    """`table[key].column`."""

    table: str
    key: Tree
    column: str
    span: Span = (0, 0)
    table_span: Span = (0, 0)
    column_span: Span = (0, 0)


@lightly_frozen
class RowSum:
    """`sum(body for row in table)`."""

    body: Tree
    row: str
    table: str
    span: Span = (0, 0)
    table_span: Span = (0, 0)


@lightly_frozen
class Call:
    """A function, in lower case, or an operator: + - * / ^ neg == != < <= > >= and or not.

    `this[text]`, the substance that a text names, is the function "this".
    """

    function: str
    arguments: tuple[Tree, ...]
    span: Span = (0, 0)


@lightly_frozen
class Bound:
    """A name once the compiler has found its meaning.

    `kind` is parameter, result, local, row (variable, column), content (of the stream at hand),
    node (ids..., substance), inner_result (ids..., result), label (fraction, material, substance),
    or uncertain (the name of a typed distribution).
    """

    kind: str
    parts: tuple[str, ...]
    span: Span = (0, 0)


Tree = Number | Uncertain | TextLiteral | Name | TableCell | RowSum | Call | Bound


def children(tree: Tree) -> tuple[Tree, ...]:
    if isinstance(tree, Call):
        return tree.arguments
    if isinstance(tree, TableCell):
        return (tree.key,)
    return (tree.body,) if isinstance(tree, RowSum) else ()


def walk(tree: Tree) -> Iterator[Tree]:
    """Every branch, each before those within it."""
    pending = [tree]
    while pending:
        branch = pending.pop()
        yield branch
        pending.extend(reversed(children(branch)))
