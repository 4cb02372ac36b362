"""The formats in which a run can be exported, each told by the ending of the file's name.

A new format is one more record in `EXPORTERS`. The command line, the API and the editor's menu all read it.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from engine.export.run_data import RunData
from engine.formats.files import write_atomically
from engine.frozen import frozen
from engine.problems import MatterflowError, error

if TYPE_CHECKING:
    from engine.export.linking import Linking


@frozen
class Exported:
    content: bytes
    linking: Linking | None = None  # for an inventory, how its flows are linked to a database's


@frozen
class Exporter:
    """One format of export.

    Attributes:
        suffix: The ending of the file's name, in lower case and with its dot.
        file_type: What the editor's save dialog calls such a file.
        menu_label: The entry under File > Export.
        description: Completes "Also write ..." in the command line's help.
        render: Makes the file's content from a run.
        shows_uncertainty: Whether the file holds Monte Carlo results, so that the editor samples first.
        suffix_note: Explains an ending that does not speak for itself, in the message about a wrong one.
        shortcut: The keys of the menu entry, such as "Ctrl+E".
        starts_group: Whether the menu has a line above the entry.
    """

    suffix: str
    file_type: str
    menu_label: str
    description: str
    render: Callable[[RunData], Exported]
    shows_uncertainty: bool = True
    suffix_note: str = ""
    shortcut: str = ""
    starts_group: bool = False


# Each writer is imported when it is used, so that a command that exports nothing starts sooner.


def _report(run_data: RunData) -> Exported:
    from editor.report.page import to_html

    return Exported(to_html(run_data).encode("utf-8", "replace"))


def _workbook(run_data: RunData) -> Exported:
    from engine.export.spreadsheets import to_workbook

    return Exported(to_workbook(run_data))


def _csv(run_data: RunData) -> Exported:
    from engine.export.spreadsheets import to_csv

    return Exported(to_csv(run_data))


def _openlca(run_data: RunData) -> Exported:
    from engine.export.openlca import to_openlca

    package, linking = to_openlca(run_data)
    return Exported(package, linking)


EXPORTERS = (
    Exporter(
        suffix=".html",
        file_type="Report",
        menu_label="Report…",
        description="a report",
        render=_report,
        shortcut="Ctrl+E",
        starts_group=True,
    ),
    Exporter(
        suffix=".xlsx",
        file_type="Excel workbook",
        menu_label="Results as Excel…",
        description="a workbook",
        render=_workbook,
    ),
    Exporter(
        suffix=".csv",
        file_type="CSV",
        menu_label="Results as CSV…",
        description="a CSV file",
        render=_csv,
    ),
    Exporter(
        suffix=".zip",
        file_type="openLCA package",
        menu_label="Inventory for openLCA…",
        description="an openLCA package",
        render=_openlca,
        shows_uncertainty=False,
        suffix_note="for openLCA",
        starts_group=True,
    ),
)


def exporter_for(file: Path) -> Exporter | None:
    suffix = file.suffix.lower()
    return next((exporter for exporter in EXPORTERS if exporter.suffix == suffix), None)


def describe_formats() -> str:
    """Such as "a report, a workbook or a CSV file"."""
    return _alternatives([exporter.description for exporter in EXPORTERS])


def wrong_ending_message() -> str:
    endings = [
        f"{exporter.suffix} ({exporter.suffix_note})" if exporter.suffix_note else exporter.suffix
        for exporter in EXPORTERS
    ]
    return f"the name must end in {_alternatives(endings)}"


def export(run_data: RunData, file: Path, inputs: Iterable[Path] = ()) -> Linking | None:
    """Writes the file, but never over one that the diagram reads, or over one of the other `inputs`.

    For an openLCA package, returns how its flows are linked.
    """
    from editor.document.references import named_files

    exporter = exporter_for(file)
    if exporter is None:
        raise MatterflowError(error(str(file), f"To export, {wrong_ending_message()}."))
    files_read = [*named_files(run_data.process.source), *inputs]
    if os.path.realpath(file) in map(os.path.realpath, files_read):
        message = "The run reads this file, so it is kept. Choose another name."
        raise MatterflowError(error(str(file), message))
    exported = exporter.render(run_data)
    write_atomically(file, exported.content)
    return exported.linking


def _alternatives(words: Sequence[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} or {last}"
