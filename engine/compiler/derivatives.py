"""Differentiates a solver's equation by the rules of calculus, and writes the answer in our own language.

sympy could do it, but importing it takes longer than all the rest of a run. The tests compare the two.
The answer repeats parts of the equation as they are written, so a plan computes those parts only once.
"""

from engine.expressions.tree import Bound, Call, Number, Tree, walk
from engine.program import Formula

# The functions that have a derivative wherever they are defined, given the argument u and its slope.
_CHAIN_RULES = {
    "sqrt": "{slope}/(2*sqrt({u}))",
    "exp": "{slope}*exp({u})",
    "ln": "{slope}/{u}",
    "log10": "{slope}/({u}*ln(10))",
    "log": "{slope}/({u}*ln(10))",
    "sin": "{slope}*cos({u})",
    "cos": "-{slope}*sin({u})",
    "tan": "{slope}*(1+tan({u})^2)",
    "asin": "{slope}/sqrt(1-{u}^2)",
    "acos": "-{slope}/sqrt(1-{u}^2)",
    "atan": "{slope}/(1+{u}^2)",
    "sinh": "{slope}*cosh({u})",
    "cosh": "{slope}*sinh({u})",
    "tanh": "{slope}*(1-tanh({u})^2)",
}
_LARGEST = 250  # branches; the derivative of a product grows with the square
_ONE = "1"


class _NotSmooth(Exception):
    pass


def derivative(equation: Formula, unknown: str) -> str:
    """Of the left side minus the right. Empty where the equation has a kink or is too large."""
    tree = equation.tree
    if sum(1 for _ in walk(tree)) > _LARGEST:
        return ""
    if any(isinstance(branch, Bound) and branch.kind == "uncertain" for branch in walk(tree)):
        return ""  # written out again, the distribution would be drawn a second time
    if not isinstance(tree, Call) or tree.function != "==":
        return ""
    left, right = tree.arguments
    slopes = _Slopes(equation.source, unknown)
    try:
        return _sum(slopes.of(left), _negated(slopes.of(right))) or "0"
    except _NotSmooth:
        return ""


class _Slopes:
    """A slope is an operand's text, perhaps after a minus. It is empty where the unknown plays no part."""

    def __init__(self, source: str, unknown: str) -> None:
        self.source = source
        self.unknown = unknown

    def is_unknown(self, tree: Tree) -> bool:
        return isinstance(tree, Bound) and tree.kind == "local" and tree.parts == (self.unknown,)

    def written(self, tree: Tree) -> str:
        return f"({self.source[slice(*tree.span)]})"

    def of(self, tree: Tree) -> str:
        if self.is_unknown(tree):
            return _ONE
        if not any(map(self.is_unknown, walk(tree))):
            return ""
        if not isinstance(tree, Call):
            raise _NotSmooth
        match tree.function, tree.arguments:
            case "neg", [inner]:
                return _negated(self.of(inner))
            case "+" | "sum", terms:
                return _sum(*map(self.of, terms))
            case "*", [first, second]:
                by_first = _product(self.of(first), self.written(second))
                by_second = _product(self.of(second), self.written(first))
                return _sum(by_first, by_second)
            case "/", [top, bottom]:
                by_bottom = _product(self.of(bottom), self.written(tree))
                return f"({_sum(self.of(top), _negated(by_bottom))}/{self.written(bottom)})"
            case "^" | "pow", [base, exponent]:
                return self.of_power(tree, base, exponent)
            case name, [inner] if name in _CHAIN_RULES:
                return f"({_CHAIN_RULES[name].format(u=self.written(inner), slope=self.of(inner))})"
        raise _NotSmooth

    def of_power(self, power: Tree, base: Tree, exponent: Tree) -> str:
        u = self.written(base)
        n = self.written(exponent)
        if isinstance(exponent, Number) and exponent.value == 0:
            return "0"
        is_square = isinstance(exponent, Number) and exponent.value == 2
        by_base = _product(self.of(base), f"(2*{u})" if is_square else f"({n}*{u}^({n}-1))")
        by_exponent = _product(self.of(exponent), f"({self.written(power)}*ln({u}))")
        return _sum(by_base, by_exponent)


def _negated(slope: str) -> str:
    if not slope:
        return ""
    return slope[1:] if slope.startswith("-") else f"-{slope}"


def _sum(*slopes: str) -> str:
    """What is subtracted comes last, which saves a multiplication by -1."""
    added = [slope for slope in slopes if slope and not slope.startswith("-")]
    subtracted = [slope for slope in slopes if slope.startswith("-")]
    text = "+".join(added) + "".join(subtracted)
    return f"({text})" if len(added) + len(subtracted) > 1 else text


def _product(slope: str, factor: str) -> str:
    if not slope:
        return ""
    if slope.startswith("-"):
        return _negated(_product(_negated(slope), factor))
    return factor if slope == _ONE else f"({slope}*{factor})"
