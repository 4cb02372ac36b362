"""The functions and constants that an expression may use."""

import math

from engine.frozen import frozen
from engine.units import NM3_PER_KMOL


@frozen
class Function:
    form: str  # how a call is written
    help: str
    least: int = 1  # arguments
    most: int | None = 1  # None for any number


_ANGLES = {"sin": "sine", "cos": "cosine", "tan": "tangent"}

FUNCTIONS = {
    "if": Function("if(condition, a, b)", "a where the condition holds, else b", 3, 3),
    "total": Function("total(x)", "The sum of x over all fractions"),
    "given": Function("given(x)", "1 where the material gives x or it can be derived, else 0"),
    "molar_mass": Function('molar_mass("CO2")', "The kg/kmol of a chemical formula or of a substance"),
    "abs": Function("abs(x)", "The size of x without its sign"),
    "sqrt": Function("sqrt(x)", "Square root"),
    "exp": Function("exp(x)", "e to the power of x"),
    "erf": Function("erf(x)", "The error function"),
    "ln": Function("ln(x)", "Natural logarithm"),
    "log10": Function("log10(x)", "Logarithm to base 10"),
    "log": Function("log(x, base)", "Logarithm, to base 10 unless a base is given", 1, 2),
    "pow": Function("pow(x, y)", "x to the power of y", 2, 2),
    "min": Function("min(a, b, ...)", "The smallest", 1, None),
    "max": Function("max(a, b, ...)", "The largest", 1, None),
    "avg": Function("avg(a, b, ...)", "The mean", 1, None),
    "sum": Function("sum(a, b, ...)", "The sum; also sum(r.x for r in table)", 1, None),
    "peak_at": Function("peak_at(node.kept)", "The pass of an iteration in which a kept value is highest"),
    "clamp": Function("clamp(x, low, high)", "x, kept between low and high", 3, 3),
    "floor": Function("floor(x)", "Rounds down"),
    "ceil": Function("ceil(x)", "Rounds up"),
    "round": Function("round(x, digits)", "Rounds, with halves away from zero", 1, 2),
    "trunc": Function("trunc(x)", "Rounds towards zero"),
    "mod": Function("mod(x, y)", "The remainder of x / y, with the sign of y", 2, 2),
    "atan2": Function("atan2(y, x)", "The angle of the point (x, y), in radians", 2, 2),
    **{name: Function(f"{name}(x)", f"The {word} of x radians") for name, word in _ANGLES.items()},
    **{f"a{name}": Function(f"a{name}(x)", f"Inverse {word}, in radians") for name, word in _ANGLES.items()},
    **{f"{name}h": Function(f"{name}h(x)", f"Hyperbolic {word}") for name, word in _ANGLES.items()},
    **{f"a{name}h": Function(f"a{name}h(x)", f"Inverse hyperbolic {word}") for name, word in _ANGLES.items()},
}
CONSTANTS = {"pi": math.pi, "e": math.e, "molar_volume": NM3_PER_KMOL}
IN_PASS = "in pass"  # the function that node.kept[pass] stands for
OF_PASSES = " of passes"  # follows the name of a function, such as sum, that is given a kept value
LABELS = ("fraction", "material", "substance")
INVENTORY = "inventory"  # in a test, inventory.air.Mercury reads what the run books
KEYWORDS = ("and", "or", "not", "for", "in")
RESERVED = (*KEYWORDS, "this", *LABELS)
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
