"""Writes a unit operation's own arithmetic as expressions, which become steps of the engine."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from engine.compiler.lowering import Lowering
from engine.expressions.parser import parse
from engine.expressions.tree import Bound, Call, Name, Number, TextLiteral, Tree
from engine.program import AsFound, Book, Formula, Let, Need, Require, Step, Warn

_PRIVATE = "`"  # no name of a user's can hold it, so the values of a recipe hide none of theirs


class Recipe:
    """The steps of one node, in the making.

    In its expressions, a name is a value that `let` has defined, or else a substance. A parameter of the
    diagram therefore never gets in the way. What the user has typed comes in through `percent` and `number`.
    """

    def __init__(self, node: Lowering) -> None:
        self.node = node
        self._asked: list[Step] = []
        self._working: list[Let | Require | Warn | Book] = []
        self._names: set[str] = set()

    def steps(self, *last: Step) -> list[Step]:
        return [*self._asked, AsFound(tuple(self._working)), *last]

    def need(self, *substances: str) -> None:
        """The run stops and asks for these, if a material does not give them."""
        self._asked.append(Need(substances, self.node.place))

    def ask_for(self, expression: str) -> None:
        """What this reads is derived where it can be, and otherwise marked as incomplete."""
        self._asked.append(Let(_PRIVATE, self.formula(expression)))

    def note_if_missing(self, substance: str) -> None:
        """The node does without the substance, and the run says where it had to."""
        self.ask_for(f"given({amount_of(substance)})")

    def percent(self, typed: Formula, fraction: str = "") -> str:
        """The name of a typed percentage, as a share of 1. With a fraction, it is 0 in all the others."""
        if fraction:
            typed = replace(typed, tree=Call("if", (_is_one_of([fraction]), typed.tree, Number(0))))
        name = self._new_name()
        self._asked.append(Let(_PRIVATE + name, typed, percent=True))
        return name

    def number(self, typed: Formula) -> str:
        name = self._new_name()
        self._asked.append(Let(_PRIVATE + name, typed))
        return name

    def let(self, name: str, expression: str) -> None:
        """Defines a value for each fraction."""
        self._working.append(Let(_PRIVATE + name, self.formula(expression)))
        self._names.add(name)

    def value(self, expression: str) -> str:
        """Defines a value, and gives the name that it has made up for it."""
        return self._define(self.formula(expression).tree)

    def sum(self, terms: Iterable[str]) -> str:
        """The name of a sum, which may have more terms than fit into one expression."""
        trees = tuple(self.formula(term).tree for term in terms)
        return self._define(Call("+", trees)) if trees else "0"

    def is_one_of(self, fractions: Iterable[str]) -> str:
        """The name of a value that is 1 in these fractions, and 0 in the others."""
        return self._define(_is_one_of(fractions))

    def require(self, condition: str, message: str, *key: str, each: bool = False) -> None:
        """`key` leads from the node to the field that the message is about."""
        self._working.append(Require(self._test(condition, *key), message, each))

    def warn(self, amount: str, message: str, key: str) -> None:
        """Warns where `amount` is above 0. The message may hold {amount} and {fractions}."""
        self._working.append(Warn(self._test(amount, key), message))

    def book(self, flow: str | Formula, compartment: str, unit: str, amount: str) -> None:
        """Books the sum of `amount` over the fractions."""
        self._working.append(Book(flow, compartment, unit, self.formula(f"total({amount})")))

    def formula(self, expression: str) -> Formula:
        return Formula(self._bound(parse(expression)), expression, self.node.place)

    def amounts(self, expressions: Mapping[str, str]) -> tuple[tuple[str, Formula], ...]:
        return tuple((substance, self.formula(text)) for substance, text in expressions.items())

    def shares(self, expressions: Mapping[str, str]) -> tuple[tuple[tuple[str, ...], Formula], ...]:
        """The shares of substances, with each expression only once."""
        alike: dict[str, list[str]] = {}
        for substance, text in expressions.items():
            alike.setdefault(text, []).append(substance)
        return tuple((tuple(substances), self.formula(text)) for text, substances in alike.items())

    def _test(self, expression: str, *key: str) -> Formula:
        place = self.node.place
        for part in key:
            place = place / part
        return replace(self.formula(expression), place=place, is_shown=False)

    def _new_name(self) -> str:
        name = f"value_{len(self._names)}"
        self._names.add(name)
        return name

    def _define(self, tree: Tree) -> str:
        name = self._new_name()
        self._working.append(Let(_PRIVATE + name, Formula(tree, "", self.node.place)))
        return name

    def _bound(self, tree: Tree) -> Tree:
        if isinstance(tree, Call):
            return Call(tree.function, tuple(map(self._bound, tree.arguments)), tree.span)
        if not isinstance(tree, Name):
            return tree
        name = tree.parts[-1]
        if len(tree.parts) == 1 and name in self._names:
            return Bound("local", (_PRIVATE + name,), tree.span)
        return Bound("content", (name,), tree.span)


def _is_one_of(fractions: Iterable[str]) -> Tree:
    tests = tuple(Call("==", (Bound("label", ("fraction",)), TextLiteral(name))) for name in fractions)
    return Call("or", (Number(0), *tests))


def amount_of(substance: str) -> str:
    """Reads a substance, whatever its name is."""
    return f"this.`{substance}`"


def known(substance: str) -> str:
    """Reads a substance, and takes it as 0 where it was never given."""
    return f"if(given({amount_of(substance)}), {amount_of(substance)}, 0)"


def ratio(part: str, whole: str) -> str:
    """The part as a share of the whole, or 0 where there is no whole."""
    return f"if(({whole}) > 0, ({part}) / ({whole}), 0)"


def added(terms: Iterable[str]) -> str:
    return f"({' + '.join(terms) or 0})"
