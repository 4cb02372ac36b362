"""An expression that has been compiled."""

from engine.expressions.tree import Tree
from engine.frozen import lightly_frozen
from engine.problems import Place


@lightly_frozen
class Formula:
    """An expression whose names are resolved, with what a message needs to point at it."""

    tree: Tree
    source: str  # as the user typed it
    place: Place
    is_text: bool = False  # it gives text, not a number
    is_shown: bool = True  # beside the field at its place, unless it is an operator's own test of that field
