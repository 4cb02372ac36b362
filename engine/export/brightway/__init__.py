"""The inventory as a Brightway database, with a method for each impact category."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from engine.export.brightway.biosphere import Biosphere
from engine.export.brightway.nodes import Key, Nodes
from engine.export.brightway.project import brightway, refusal
from engine.export.brightway.updating import MARK, update_methods, update_nodes
from engine.export.datasets import datasets, require_inventory
from engine.export.linking import Linking
from engine.export.run_data import RunData
from engine.problems import listing

_SLIP = 0.7  # how alike two names must be for one to be taken for a slip of the other


@dataclass(frozen=True)
class BrightwayExport:
    project: str
    activity: Key
    counterfactual: Key | None
    methods: Mapping[str, tuple[str, ...]]  # by category
    linked: tuple[str, ...]  # elementary flows that the project's biosphere has
    unlinked: tuple[str, ...]  # those written as new flows, which the project's other methods do not score
    notes: tuple[str, ...] = ()  # what the user should know, a sentence or two each

    def __str__(self) -> str:
        where = f"Wrote the database '{self.activity[0]}' in the Brightway project '{self.project}'."
        return f"{where} {Linking(self.linked, self.unlinked, self.notes)}"


def to_brightway(
    run_data: RunData, database: str, project: str = "", new_project: bool | None = None
) -> BrightwayExport:
    """By default into the current project, which stays current. Raises MatterflowError.

    A project that does not exist is made if `new_project` is true, and refused if it is false. If it is None,
    the project is made unless its name resembles that of another.
    """
    database = database.strip()
    if not database:
        raise refusal("The database needs a name.")
    require_inventory(run_data)
    with brightway() as bw2data:
        project = project.strip() or bw2data.projects.current
        existing = [known.name for known in bw2data.projects]
        notes = []
        if project not in existing:
            _check_new_project(project, existing, new_project)
            notes.append(f"The project '{project}' did not exist, and has been made.")
        if project != bw2data.projects.current:
            bw2data.projects.set_current(project)
        return _write(bw2data, run_data, database, notes)


def _check_new_project(project: str, existing: list[str], allowed: bool | None) -> None:
    near = [name for name in existing if _resembles(project.casefold(), name.casefold())]
    if allowed or (allowed is None and not near):
        return
    advice = f"Did you mean {listing(near)}?" if near else f"There are {listing(existing, 20)}."
    how = "tick 'Make a new project' in the editor, or give --new-project (new_project=True in Python)"
    raise refusal(f"There is no project '{project}'. {advice} To make it, {how}.")


def _resembles(typed: str, name: str) -> bool:
    if name.startswith(typed) or sorted(typed) == sorted(name):
        return True
    one_letter_off = len(typed) == len(name) and sum(a != b for a, b in zip(typed, name, strict=True)) == 1
    return one_letter_off or difflib.SequenceMatcher(None, typed, name).ratio() >= _SLIP


def _write(bw2data: Any, run_data: RunData, name: str, notes: list[str]) -> BrightwayExport:
    if name in bw2data.databases and bw2data.databases[name].get(MARK) != run_data.name:
        raise refusal(
            f"The database '{name}' holds data that did not come from this diagram. Choose another name."
        )
    biosphere = Biosphere(bw2data, name)
    found = datasets(run_data, biosphere.link)
    if found.linking.unlinked and not biosphere.name:
        notes.append(biosphere.absence(found.linking.unlinked))
    nodes = Nodes(found, name, biosphere.name)
    if name not in bw2data.databases:
        bw2data.Database(name).register(**{MARK: run_data.name})
    notes += found.linking.notes
    notes += update_nodes(bw2data, name, nodes.wanted)
    methods = {category: ("Matterflow", name, category) for category in found.categories}
    notes += update_methods(bw2data, nodes)
    activity, *counterfactual = nodes.processes
    return BrightwayExport(
        project=bw2data.projects.current,
        activity=activity,
        counterfactual=counterfactual[0] if counterfactual else None,
        methods=methods,
        linked=found.linking.linked,
        unlinked=found.linking.unlinked,
        notes=tuple(notes),
    )
