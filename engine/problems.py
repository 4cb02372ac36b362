"""What is wrong, and where."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any, Literal

Location = tuple[str | int, ...]  # the keys and list indices that lead to a value in a diagram's file
Span = tuple[int, int]  # the start and the end of some characters, as in a slice
Severity = Literal["error", "warning"]
NoteKind = Literal["", "derived", "estimate", "assumed", "incomplete"]


@dataclass(frozen=True, slots=True)
class Place:
    """Where in a diagram something stands. `place / key` gives the place of a key or an index within it.

    `path` follows the file's keys and list indices, as in ("nodes", "dryer", "share"). The editor finds the
    field by it. `text` is the same for people, as in "nodes.dryer.share", and counts from 1. A place outside
    the diagram, such as a cell of a spreadsheet, has a text but no path.
    """

    path: Location = ()
    text: str = ""

    def __truediv__(self, key: str | int) -> Place:
        # Compiling makes thousands of places, and this takes half the time of `Place(path, text)`.
        within = object.__new__(Place)
        _set_path(within, (*self.path, key))
        if isinstance(key, int):
            _set_text(within, f"{self.text}[{key + 1}]")
        else:
            _set_text(within, f"{self.text}.{key}" if self.text else key)
        return within

    def flow(self, index: int, source: str, target: str) -> Place:
        flows = self / "flows"
        return Place((*flows.path, index), f"{flows.text}.{source}->{target}")


_set_path = vars(Place)["path"].__set__
_set_text = vars(Place)["text"].__set__
TOP = Place()


@dataclass(frozen=True, slots=True)
class Question:
    """What a run must be told of a material. Answer by `assume`, under `key` or "fraction: key"."""

    key: str
    text: str
    fractions: tuple[str, ...]
    inputs: tuple[str, ...] = ()  # the nodes by which these fractions enter
    choices: tuple[str, ...] = ()
    unit: str = ""  # of a number given as the answer


@dataclass(frozen=True, slots=True)
class Problem:
    """One message for the user. An error stops a run or a build, and a warning does not.

    Problems are collected and not raised, so that one check shows all of them. The message is one or more
    whole sentences, and leaves it to `place` to say where.
    """

    severity: Severity
    place: Place
    message: str
    span: Span | None = None  # characters within the text at that place
    question: Question | None = None  # whose answer mends this error
    kind: NoteKind = ""  # of a note on what a material does not give
    is_work_limit: bool = False  # the user may choose to go on without that limit
    needs_choice: bool = False  # it is settled by one of the options with which a table is read

    @property
    def where(self) -> str:
        return self.place.text

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"severity": self.severity, "where": self.where, "message": self.message}
        if self.span is not None:
            data["position"] = self.span[0] + 1
        if self.question:
            data["question"] = asdict(self.question)
        if self.kind:
            data["kind"] = self.kind
        if self.is_work_limit:
            data["work_limit"] = True
        return data

    def __str__(self) -> str:
        position = "" if self.span is None else f", position {self.span[0] + 1}"
        return f"{self.where}{position}: {self.message}" if self.where else self.message


def error(place: Place | str, message: str, span: Span | None = None) -> Problem:
    """A place given as text is outside the diagram: a file, a cell, an option."""
    return Problem("error", Place((), place) if isinstance(place, str) else place, message, span)


def warning(place: Place | str, message: str, span: Span | None = None) -> Problem:
    return Problem("warning", Place((), place) if isinstance(place, str) else place, message, span)


def errors_in(problems: Iterable[Problem]) -> list[Problem]:
    return [problem for problem in problems if problem.severity == "error"]


class MatterflowError(Exception):
    """A fault in a diagram or its data. `problems` says what and where."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, errors_in(self.problems) or self.problems))


class Cancelled(Exception):
    """The caller asked a long computation to stop."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing if no name is near."""
    # Few enough comparisons that thousands of typos among thousands of names stay quick.
    near = sorted(other for other in known if abs(len(other) - len(name)) <= 3 and other != name)[:300]
    lowered = {other.lower(): other for other in reversed(near)}
    found = difflib.get_close_matches(name.lower()[:80], lowered, n=1, cutoff=0.65)
    return f" Did you mean '{lowered[found[0]]}'?" if found else ""


def several(count: int, noun: str) -> str:
    """As in "1 node", "2 nodes" and "2 passes"."""
    if count == 1:
        return f"{count} {noun}"
    ending = "es" if noun.endswith("s") else "s"
    return f"{count} {noun}{ending}"


def listing(names: Iterable[str], most: int = 8) -> str:
    """The names in quotes, for a message. Those beyond `most` are only counted."""
    quoted = [f"'{name}'" for name in names]
    more = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more
