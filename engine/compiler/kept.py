"""The `keep` of an iteration: the values to remember from each pass."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from engine.compiler.binding import bind
from engine.compiler.names import check_name
from engine.compiler.scope import Scope
from engine.expressions.tree import Bound, Call, Tree, children
from engine.model.schema import EXPRESSION, TEXT, ValueType
from engine.problems import Place
from engine.program import Keep

_KEYS = {"formula": EXPRESSION, "unit": TEXT, "description": TEXT}
_ENTRY = ValueType(
    'an expression in quotes, or a table such as { formula = "gas.CH4", unit = "Nm3" }',
    lambda entry: EXPRESSION.fits(entry) or isinstance(entry, Mapping),
)


def keep_steps(
    given: Any, scope: Scope, place: Place, own: Collection[str], is_whole_stream: bool
) -> list[Keep]:
    """`own` names the values that the node's own lines and unknowns give."""
    compilation = scope.compilation
    steps = []
    for name, entry in given.items() if isinstance(given, Mapping) else ():
        here = place / name
        check_name(name, here, compilation)
        if "." in name:
            compilation.error(here, "The name of a kept value cannot hold a dot.")
        if not compilation.fits(entry, _ENTRY, here):
            continue
        keys = {"formula": entry}
        if isinstance(entry, Mapping):
            keys = compilation.keys(entry, _KEYS, here)
            here /= "formula"
        formula = bind(keys.get("formula", ""), scope, here)
        for local, is_in_total in _locals_read(formula.tree):
            word = local.parts[0]
            if word in own and is_whole_stream and is_in_total:
                message = f"'{word}' is one value for the whole stream. Keep it without total()."
                compilation.error(here, message, local.span)
            elif word in own and not is_whole_stream and not is_in_total:
                message = f"'{word}' has a value for each fraction. To keep their sum, write total({word})."
                compilation.error(here, message, local.span)
        steps.append(Keep(name, formula, keys.get("unit", "")))
    return steps


def _locals_read(tree: Tree, is_in_total: bool = False) -> Iterator[tuple[Bound, bool]]:
    """The local values that an expression reads, and whether each stands inside total()."""
    if isinstance(tree, Bound) and tree.kind == "local":
        yield tree, is_in_total
    is_total = isinstance(tree, Call) and tree.function == "total"
    for child in children(tree):
        yield from _locals_read(child, is_in_total or is_total)
