"""Two-level factorial designs: main effects, and the interactions of pairs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any, TypeVar

import numpy as np

from engine.analysis.monitor import UNWATCHED, Monitor
from engine.analysis.points import Selection, check_size, run_points
from engine.analysis.quantities import Array, ByQuantity, Marks, Quantity, marks_json, nested
from engine.analysis.sweeps import ends_json
from engine.analysis.variables import Ends, Factors, factors
from engine.frozen import frozen
from engine.problems import MatterflowError, Problem, error
from engine.process import Process
from engine.runtime.run import Setup

FULL_UP_TO = 12  # factors; more get a fraction of the design
MOST_FACTORS = 40

Key = TypeVar("Key")


@frozen
class Effects:
    """An effect is the mean with a factor high, less the mean with it low. The largest come first."""

    mean: float
    main: Mapping[str, float]
    interactions: Mapping[tuple[str, str], float]


@dataclass(frozen=True)
class Factorial(ByQuantity[Effects]):
    ends: Mapping[str, Ends]  # of the factors
    runs: int
    quantities: Mapping[Quantity, Effects] = field(repr=False)
    problems: tuple[Problem, ...] = ()
    incomplete: Marks = field(default_factory=dict, repr=False)

    @property
    def full(self) -> bool:
        return bool(self.runs == 2 ** len(self.ends))

    def to_json(self) -> dict[str, Any]:
        entries = {quantity: _effects_json(effects) for quantity, effects in self.quantities.items()}
        return {
            "variables": ends_json(self.ends),
            "runs": self.runs,
            "full": self.full,
            **nested(entries),
            **marks_json(self.incomplete),
        }


def _effects_json(effects: Effects) -> dict[str, Any]:
    interactions = [
        {"between": list(pair), "effect": effect} for pair, effect in effects.interactions.items()
    ]
    return {"mean": effects.mean, "main": dict(effects.main), "interactions": interactions}


def factorial(
    process: Process, setup: Setup, vary: Factors = (), of: Selection = None, monitor: Monitor = UNWATCHED
) -> Factorial:
    ends = factors(process, setup, vary)
    names = list(ends)
    if len(names) > MOST_FACTORS:
        message = (
            f"{len(names)} factors are too many: choose up to {MOST_FACTORS}. A tornado shows which matter."
        )
        raise MatterflowError(error("factorial", message))
    signs = design(len(names))
    runs = signs.shape[1]
    check_size(runs, len(names))
    low, high = np.array(list(ends.values()), float).T
    points = np.where(signs > 0, high[:, None], low[:, None])
    answers = run_points(process, setup, names, points, of, monitor)
    if answers.problems:
        message = "A factorial design needs every one of its runs. Narrow the factors' ends."
        failures = (replace(problem, severity="error") for problem in answers.problems)
        raise MatterflowError(*failures, error("factorial", message))
    quantities = {}
    for quantity, values in answers.values.items():
        monitor.check()
        quantities[quantity] = _effects(names, signs, values)
    return Factorial(ends, runs, quantities, answers.notes, answers.incomplete)


def _effects(names: Sequence[str], signs: Array, values: Array) -> Effects:
    """Each effect is a contrast: the values, summed with the signs of a factor or of a pair's product."""
    runs = len(values)
    signed_values = signs * ((values - values.mean()) * 2 / runs)
    main_effects = signed_values.sum(axis=1)
    pair_effects = signed_values @ signs.T
    rounding = 1e-12 * abs(values).max()
    for effects in (main_effects, pair_effects):
        effects[abs(effects) < rounding] = 0
    main = dict(zip(names, main_effects.tolist(), strict=True))
    interactions = {
        (names[first], names[second]): float(pair_effects[first, second])
        for first, second in combinations(range(len(names)), 2)
    }
    return Effects(float(values.mean()), _largest_first(main), _largest_first(interactions))


def _largest_first(effects: Mapping[Key, float]) -> dict[Key, float]:
    return {key: effects[key] for key in sorted(effects, key=lambda key: -abs(effects[key]))}


def design(count: int) -> Array:
    """The design matrix, with a row for each factor and a column for each run: -1 is low and 1 is high.

    Each factor is a product of the base factors of a full design, and its generator is a bit mask that
    says which. In a full design every factor is a base factor. A fractional design takes, in rising order,
    generators of which no four or fewer cancel. That is resolution V: no main effect or pair is confounded
    with another.
    """
    generators: list[int] = []
    products_of_up_to: list[set[int]] = [{0}, {0}, {0}, {0}]  # 0, 1, 2 and 3 of the generators
    candidate = 0
    while len(generators) < count:
        if count <= FULL_UP_TO:
            candidate = 1 << len(generators)
        else:
            candidate += 1
        if candidate not in products_of_up_to[3]:
            generators.append(candidate)
            for size in (3, 2, 1):
                products_of_up_to[size] |= {candidate ^ other for other in products_of_up_to[size - 1]}
    base_factors = max(generators).bit_length()
    runs = np.arange(1 << base_factors)
    is_high = np.bitwise_count(np.array(generators)[:, None] & runs) % 2
    return np.where(is_high, 1.0, -1.0)
