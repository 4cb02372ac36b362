"""Chooses among the processes that another program has, and adds them to a table."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from engine.formats.backgrounds.table import COLUMNS, background_cells, cells_of, read_background
from engine.formats.files import write_atomically
from engine.formats.sheets.sheet import is_comment
from engine.formats.sheets.text import csv_bytes
from engine.frozen import frozen
from engine.impacts.background import BackgroundProcess
from engine.impacts.names import flow_name
from engine.problems import MatterflowError, error, listing, several, suggestion

MOST_PROCESSES = 100  # in one import: a process of ecoinvent has some 2,000 flows


@frozen
class OfferedProcess:
    """A process of another program, whose inventory has not been read yet."""

    name: str
    location: str
    unit: str
    product: str
    identifier: str

    @property
    def title(self) -> str:
        return ", ".join(filter(None, (self.name, self.location)))


@dataclass(frozen=True)
class ImportedBackground:
    """The processes that were read, and what the user should know of them."""

    processes: tuple[BackgroundProcess, ...]
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        count = len(self.processes)
        titles = listing(process.title for process in self.processes)
        return "\n".join(
            [f"Imported {count} {'process' if count == 1 else 'processes'}: {titles}.", *self.notes]
        )


class ProcessSource(Protocol):
    """Each method raises MatterflowError."""

    def offered(self) -> list[OfferedProcess]: ...

    def read(self, chosen: Sequence[OfferedProcess]) -> ImportedBackground: ...


def distinct(offered: Iterable[OfferedProcess]) -> list[OfferedProcess]:
    """Sorted. Those of one name and location get their product added, and then their identifier."""
    processes = list(offered)
    for addition in ("product", "identifier"):
        counts = Counter(map(_key, processes))
        processes = [
            replace(each, name=f"{each.name} | {getattr(each, addition)}") if counts[_key(each)] > 1 else each
            for each in processes
        ]
    return sorted(processes, key=lambda each: each.title.casefold())


def _key(process: OfferedProcess | BackgroundProcess) -> object:
    return flow_name(process.name), process.location.casefold()


def has_words(title: str, search: str) -> bool:
    return all(word in title.casefold() for word in search.casefold().split())


def choose(
    offered: Sequence[OfferedProcess], names: Sequence[str], location: str = ""
) -> list[OfferedProcess]:
    """Those of these names, or all if there is none. Without a location, each in all its locations."""
    there = [each for each in offered if location.casefold() in ("", each.location.casefold())]
    chosen = []
    for name in names:
        named = [each for each in offered if flow_name(each.name) == flow_name(name)]
        if not named:
            advice = suggestion(name, {each.name for each in offered})
            raise MatterflowError(error("process", f"There is no process '{name}'.{advice}"))
        in_location = [each for each in named if each in there]
        if not in_location:
            locations = listing((each.location for each in named), 20)
            raise MatterflowError(
                error("location", f"'{name}' has no location '{location}', but {locations}.")
            )
        chosen += in_location
    return list(dict.fromkeys(chosen)) if names else there


def import_processes(
    source: ProcessSource, chosen: Sequence[OfferedProcess], file: Path
) -> ImportedBackground:
    """Adds them to a table, in place of those of the same name and location. Raises MatterflowError."""
    if not 0 < len(chosen) <= MOST_PROCESSES:
        message = f"Choose from 1 to {MOST_PROCESSES} processes. This choice holds {len(chosen)}."
        raise MatterflowError(error("process", message))
    if file.suffix.lower() != ".csv":
        raise MatterflowError(error(file.name, "The table's name must end in .csv."))
    processes = {_key(process): process for process in _imported_before(file)}
    imported = source.read(chosen)
    if empty := [process.title for process in imported.processes if not process.inventory]:
        raise MatterflowError(error("process", f"Nothing is emitted or extracted by {listing(empty)}."))
    replaced = sum(_key(process) in processes for process in imported.processes)
    processes |= {_key(process): process for process in imported.processes}
    write_atomically(file, csv_bytes(cells_of(processes.values())))
    if replaced:
        note = f"This replaced {several(replaced, 'earlier import')} in {file.name}."
        return replace(imported, notes=(*imported.notes, note))
    return imported


def _imported_before(file: Path) -> Sequence[BackgroundProcess]:
    if not file.exists():
        return ()
    cells = background_cells(file)
    if tuple(cells[0]) != COLUMNS or any(map(is_comment, cells)):
        message = "This file holds more than imported processes, which would be lost. Name another."
        raise MatterflowError(error(file.name, message))
    return read_background(file.name, cells).processes
