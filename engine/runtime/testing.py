"""Judges a diagram's own [[tests]]."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from engine.frozen import frozen
from engine.model.diagram import DiagramTest
from engine.problems import MatterflowError
from engine.runtime.single_run import Solution

TOLERANCE = 1e-9


@frozen
class ExpectedValue:
    expression: str
    expected: float
    actual: float
    passed: bool


@dataclass(frozen=True)
class Outcome:
    name: str
    passed: bool
    message: str = ""
    comparisons: tuple[ExpectedValue, ...] = ()
    differs: bool = False  # it passes only because its test says why the figures are not met

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "comparisons": [vars(comparison) for comparison in self.comparisons]}


def tolerance_of(test: DiagramTest) -> float:
    return TOLERANCE if test.tolerance is None else test.tolerance


def judge(
    name: str,
    test: DiagramTest,
    solve: Callable[[], Solution],
    deviations: Callable[[], Mapping[str, float]] = dict,
) -> Outcome:
    """`deviations` gives the first-order standard deviation of each expression that the test expects."""
    try:
        solution = solve()
        readings = deviations() if test.statistic else {key: solution.reading(key) for key in test.expect}
    except MatterflowError as fault:
        return _judge_error(name, test, fault)
    if test.fails is not None:
        return Outcome(name, False, "The run should have failed, but did not.")
    comparisons = tuple(_compare(expression, readings[expression], test) for expression in test.expect)
    misses = "; ".join(_miss(comparison, test) for comparison in comparisons if not comparison.passed)
    if misses and test.differs:
        return Outcome(name, True, f"{misses}. {test.differs}", comparisons, differs=True)
    return Outcome(name, not misses, misses, comparisons)


def _judge_error(name: str, test: DiagramTest, fault: MatterflowError) -> Outcome:
    if test.fails is None:
        return Outcome(name, False, str(fault))
    for word in test.fails:
        if word.casefold() not in str(fault).casefold():
            return Outcome(name, False, f"The error does not say '{word}': {fault}")
    return Outcome(name, True)


def _compare(expression: str, actual: float, test: DiagramTest) -> ExpectedValue:
    expected = test.expect[expression]
    # Nothing is relative to zero, so there the tolerance is absolute, and no looser than the default.
    allowed = tolerance_of(test) * abs(expected) or TOLERANCE
    return ExpectedValue(expression, float(expected), actual, abs(actual - expected) <= allowed)


def _miss(comparison: ExpectedValue, test: DiagramTest) -> str:
    subject = f"the sd of {comparison.expression}" if test.statistic else comparison.expression
    digits = 4 if test.differs else 10
    return f"{subject} is {comparison.actual:.{digits}g}, not {comparison.expected:.10g}"
