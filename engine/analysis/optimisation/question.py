"""Reads what is to be optimised, says what is wrong with it, and plans its evaluation."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from engine.analysis.monitor import Monitor
from engine.analysis.response import Asked, Response
from engine.analysis.variables import named
from engine.compiler.goals import inequalities_of
from engine.frozen import frozen
from engine.model.diagram import Expression, Parameter
from engine.model.goals import SECTION, sense_in, split_sense, texts_in
from engine.problems import MatterflowError, Place, Problem, error, errors_in
from engine.process import Process
from engine.runtime.run import Setup
from engine.runtime.variables import Variables

MOST_COMBINATIONS = 1024


class Objective(NamedTuple):
    """`row` is its place among the evaluated expressions."""

    sense: str
    expression: str
    place: Place
    row: int

    @property
    def sign(self) -> int:
        """A search minimises the objective times this."""
        return -1 if self.sense == "maximise" else 1


class Limit(NamedTuple):
    """One inequality of the constraint with this index, by the rows of its two sides."""

    constraint: int
    lesser: int
    greater: int


class Combination(NamedTuple):
    """One value for each parameter with choices, and the response to the other parameters."""

    chosen: Mapping[str, Expression]
    response: Response


class FailedCombination(NamedTuple):
    chosen: Mapping[str, Expression]
    problem: Problem


@frozen
class Goal:
    """A well-posed problem.

    Attributes:
        objectives: One, or two for a front.
        conditions: The constraints as they are written.
        limits: The inequalities that they come to.
        asked: The expressions to evaluate: the objectives, and then the sides of the limits.
        varied: The parameters by name, in the order of the file.
    """

    objectives: tuple[Objective, ...]
    conditions: tuple[str, ...]
    limits: tuple[Limit, ...]
    asked: tuple[Asked, ...]
    varied: Mapping[str, Parameter]


def goal_of(process: Process, setup: Setup, against: str | None) -> Goal:
    """`against` takes the place of the diagram's second objective. Raises MatterflowError."""
    if errors := errors_in(process.compiled.problems):
        raise MatterflowError(*errors)
    objectives = _objectives(process, against)
    asked = [Asked(each.expression, each.place) for each in objectives]
    conditions = texts_in(process.diagram, "subject_to")
    limits = []
    for index, condition in enumerate(conditions):
        for inequality in inequalities_of(condition):
            limits.append(Limit(index, len(asked), len(asked) + 1))
            asked += [Asked(side, SECTION / "subject_to" / index) for side in inequality]
    return Goal(tuple(objectives), tuple(conditions), tuple(limits), tuple(asked), _varied(process, setup))


def _objectives(process: Process, against: str | None) -> list[Objective]:
    section = process.diagram.optimisation
    sense = sense_in(process.diagram)
    if not sense:
        message = (
            "There is no objective. Give one under Analysis, Optimisation in the editor, or write "
            'maximise = "profit" or minimise = "impacts.GWP100" in [optimisation].'
        )
        raise MatterflowError(error(SECTION, message))
    objectives = [Objective(sense, section[sense].strip(), SECTION / sense, 0)]
    second = section.get("against", "") if against is None else against
    if second.strip():
        sense, expression = split_sense(second)
        place = SECTION / "against" if against is None else Place((), "against")
        objectives.append(Objective(sense, expression.strip(), place, 1))
    return objectives


def _varied(process: Process, setup: Setup) -> dict[str, Parameter]:
    listed = texts_in(process.diagram, "vary")
    variables = process.all_variables
    parameters = {**variables.parameters, **process.diagram.parameters}
    varied = {}
    for index, name in enumerate(listed):
        if name in setup.parameters:
            continue
        if name not in parameters:
            named(process, setup, [name])  # which refuses an unknown name, and suggests another
        if fault := varying_fault(variables, name):
            raise MatterflowError(error(SECTION / "vary" / index, fault))
        varied[name] = parameters[name]
    if not varied:
        advice = (
            "Every parameter under 'vary' is fixed for this run. Leave at least one free."
            if listed
            else "List under 'vary' the parameters that you are free to choose."
        )
        raise MatterflowError(error(SECTION / "vary", f"Nothing may vary. {advice}"))
    count = math.prod(len(parameter.choices) or 1 for parameter in varied.values())
    if count > MOST_COMBINATIONS:
        message = (
            f"The choices make {count:,} combinations, and at most {MOST_COMBINATIONS:,} are searched. "
            "Take some of them off the list."
        )
        raise MatterflowError(error(SECTION / "vary", message))
    return varied


def varying_fault(variables: Variables, name: str) -> str:
    """Why a parameter cannot vary; empty if it can."""
    parameter = variables.parameters.get(name)
    if parameter is None:
        return f"'{name}' is not a parameter. Put one in its place, with a min and a max, and vary that."
    if parameter.formula is not None:
        return f"'{name}' has a formula. Vary the parameters that it reads, or give it a value."
    if isinstance(parameter.value, str):
        return "" if parameter.choices else f"'{name}' is a text. Give it choices, or take it off the list."
    if name in variables.sought:
        return f"A specification already decides '{name}'. Remove that, or take it off the list."
    if name not in variables.free:
        return f"'{name}' is set by its template node. Set it from a parameter, and vary that."
    if parameter.choices:
        return ""
    if parameter.min is None or parameter.max is None:
        return f"'{name}' needs both a min and a max, or choices, so that the search knows where to look."
    if parameter.min == parameter.max:
        return f"The min and max of '{name}' leave it no room. Widen them, or take it off the list."
    return ""


def combinations(
    process: Process, setup: Setup, goal: Goal, monitor: Monitor
) -> Iterator[Combination | FailedCombination]:
    """A text cannot vary within a plan, so each combination of texts has one. It may fail to be planned."""
    ranges = [name for name, parameter in goal.varied.items() if not parameter.choices]
    texts = [name for name, parameter in goal.varied.items() if isinstance(parameter.value, str)]
    numbers = [name for name in goal.varied if name not in (*ranges, *texts)]
    for chosen_texts in _every_choice(goal, texts):
        monitor.check()
        with_texts = replace(setup, parameters={**setup.parameters, **chosen_texts})
        try:
            response = Response(process, with_texts, [*ranges, *numbers], goal.asked, monitor)
        except MatterflowError as fault:
            # A question must be answered, or its choice would lose without having been tried.
            if not texts or any(problem.question for problem in fault.problems):
                raise
            yield FailedCombination(chosen_texts, fault.problems[0])
            continue
        for chosen_numbers in _every_choice(goal, numbers):
            held = {name: float(value) for name, value in chosen_numbers.items()}
            yield Combination({**chosen_texts, **chosen_numbers}, response.holding(held))


def _every_choice(goal: Goal, names: Sequence[str]) -> Iterator[dict[str, Expression]]:
    """The diagram's own values come first, so that they win a tie."""

    def options(parameter: Parameter) -> list[Expression]:
        return sorted(parameter.choices, key=lambda choice: choice != parameter.value)

    for values in product(*(options(goal.varied[name]) for name in names)):
        yield dict(zip(names, values, strict=True))


def spelled(values: Mapping[str, Expression]) -> str:
    """As in "share = 40, plant = wet"."""
    return ", ".join(
        f"{name} = {value}" if isinstance(value, str) else f"{name} = {value:.6g}"
        for name, value in values.items()
    )
