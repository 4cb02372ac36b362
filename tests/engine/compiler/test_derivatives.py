"""A solver's derivatives agree with sympy's."""

import pytest
import sympy

import matterflow

SMOOTH = [
    "x - (a - x) - 3 * x = -x",
    "-(x * x) / (a + x) = a / x - x / a",
    "x^2 + (a - x)^3 + x^-1.5 + x^0 + x^1 = a^x + x^x",
    "sqrt(a - x) * exp(-x) = ln(a * x) + x * sqrt(x)",
    "sin(-x) + cos(a - x) + tan(2 * x) = asin(x / a) + acos(-x) + atan(x * x)",
    "sinh(1 - x) * cosh(x^2) = tanh(a * x) + 1 / (1 / x - 1)",
    "pow(x, a) + log10(x) = sum(x, -x * a, 2) + +x",
]


def slope_of(equation, folder):
    """The text of the derivative by x, as the compiler makes it."""
    file = folder / "solver.flow.toml"
    file.write_text(
        f"""
        parameters.a = 1.7
        flows = [{{ from = "feed", to = "solve" }}]
        nodes.feed = {{ op = "input", fractions = {{ f = {{ Water = 1 }} }} }}
        nodes.solve = {{ op = "solver", unknowns = {{ x = {{}} }}, equations = ["{equation}"] }}
        """
    )
    compiled = matterflow.load(file)._process.compiled
    assert compiled.program
    (text,) = compiled.derivatives.values()
    return text


def symbolic(text):
    ours = {"log10": lambda x: sympy.log(x, 10), "sum": sympy.Add, "pow": sympy.Pow}
    return sympy.sympify(text, ours)


@pytest.mark.parametrize("equation", SMOOTH)
def test_a_smooth_equation(equation, tmp_path):
    left, right = map(symbolic, equation.split("="))
    point = {"x": 0.3, "a": 1.7}
    expected = sympy.diff(left - right, "x").subs(point)
    assert float(symbolic(slope_of(equation, tmp_path)).subs(point)) == pytest.approx(float(expected), 1e-12)


@pytest.mark.parametrize("equation", ["abs(x) = 1", "max(x, a) = 2", "(x == 1) = 1", "x = (2 +/- 0.1)"])
def test_a_kink_or_a_distribution_is_left_to_finite_differences(equation, tmp_path):
    assert slope_of(equation, tmp_path) == ""
