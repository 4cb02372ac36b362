"""Samples that failed: how many, where, and with which values."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from engine.analysis.quantities import Array
from engine.frozen import frozen
from engine.problems import Place, Problem

EXAMPLES = 3
NAMED_VALUES = 6


@frozen
class FailedSample:
    number: int  # counted from 1
    message: str
    values: Mapping[str, float]


@frozen
class Failure:
    """All samples that failed at one place of the diagram."""

    place: Place
    count: int
    examples: tuple[FailedSample, ...]  # the first few
    ranges: Mapping[str, tuple[float, float]]  # of each variable, over these samples
    scenario: str = ""
    suspects: tuple[str, ...] = ()  # variables whose range here is too narrow to be chance

    def __add__(self, later: Failure) -> Failure:
        ranges = {}
        for name, (low, high) in self.ranges.items():
            later_low, later_high = later.ranges[name]
            ranges[name] = (min(low, later_low), max(high, later_high))
        examples = (*self.examples, *later.examples)[:EXAMPLES]
        return replace(self, count=self.count + later.count, examples=examples, ranges=ranges)

    def problem(self, total: int, unit: str = "sample", consequence: str = "") -> Problem:
        """An error if nothing is left to report on, else a warning."""
        first = self.examples[0]
        names = list(dict.fromkeys([*self.suspects, *first.values]))
        values = ", ".join(f"{name} = {first.values[name]:.6g}" for name in names[:NAMED_VALUES])
        if len(names) > NAMED_VALUES:
            values += f" and {len(names) - NAMED_VALUES} more"
        scenario = f" in scenario '{self.scenario}'" if self.scenario else ""
        message = f"{self.count:,} of {total:,} {unit}s failed here{scenario}{consequence}."
        if self.suspects:
            message += f" All have {' and '.join(map(self._describe_range, self.suspects))}."
        in_brackets = f" ({values})" if values else ""
        message += f" The first is {unit} {first.number:,}{in_brackets}: {first.message}"
        return Problem("error" if self.count == total else "warning", self.place, message)

    def _describe_range(self, name: str) -> str:
        low, high = self.ranges[name]
        return f"{name} from {low:.6g} to {high:.6g}"

    def to_json(self) -> dict[str, Any]:
        return {
            "where": self.place.text,
            "count": self.count,
            **({"scenario": self.scenario} if self.scenario else {}),
            "ranges": {name: list(ends) for name, ends in self.ranges.items()},
            "examples": [
                {"sample": example.number, "message": example.message, "values": dict(example.values)}
                for example in self.examples
            ],
        }


def failures_of(
    problems: Mapping[int, Problem], names: Sequence[str], draws: Array, start: int = 0, scenario: str = ""
) -> list[Failure]:
    """`problems` is by column of `draws`, whose first column is sample `start`."""
    by_place: dict[Place, list[int]] = {}
    for column in sorted(problems):
        by_place.setdefault(problems[column].place, []).append(int(column))
    failures = []
    for place, columns in by_place.items():
        examples = []
        for column in columns[:EXAMPLES]:
            values = dict(zip(names, draws[:, column].tolist(), strict=True))
            examples.append(FailedSample(start + column + 1, problems[column].message, values))
        ranges = {
            name: (float(row.min()), float(row.max()))
            for name, row in zip(names, draws[:, columns], strict=True)
        }
        failures.append(Failure(place, len(columns), tuple(examples), ranges, scenario))
    return failures


def merged(failures: Iterable[Failure]) -> list[Failure]:
    by_place: dict[tuple[str, Place], Failure] = {}
    for failure in failures:
        key = (failure.scenario, failure.place)
        by_place[key] = by_place[key] + failure if key in by_place else failure
    return list(by_place.values())
