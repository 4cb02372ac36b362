"""Finds the files and library items that a diagram on disk names.

A diagram may come from a stranger. So it can name only tables and templates, never a network share,
and what a file outside its own folder holds is never quoted in a message.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from dataclasses import field
from pathlib import Path
from typing import TypeVar

from engine.formats.backgrounds.table import background_cells
from engine.formats.cache import cached
from engine.formats.diagram_file import read_diagram
from engine.formats.materials import read_material
from engine.formats.methods.files import METHOD_SUFFIXES, method_cells
from engine.formats.methods.questions import MethodQuestionError
from engine.formats.sheets import TABLE_SUFFIXES
from engine.frozen import frozen
from engine.library.entries import PACK, Library
from engine.model.material import Material
from engine.model.resources import Source
from engine.problems import MatterflowError, error, suggestion

T = TypeVar("T")
TEMPLATE_SUFFIXES = (".toml", PACK)


@frozen
class FolderResources:
    """A name with a file's ending is a file; any other is in the library. `lab.xlsx#May` names a sheet."""

    folder: Path | None = None  # None for a diagram that has not been saved yet
    library: Library = field(default_factory=Library)

    def material(self, name: str) -> Material:
        file, sheet = split_sheet(name)
        if not is_file_name(file):
            return self.library.material(name)
        return self._read(file, TABLE_SUFFIXES, lambda path: cached(read_material, path, sheet), "material")

    def template(self, name: str) -> Source:
        if not is_file_name(name):
            return _library_source(name, self.library)
        return self._read(name, TEMPLATE_SUFFIXES, lambda path: _file_source(path, self.library), "check")

    def method(self, name: str) -> list[list[str]]:
        file, suffix = split_sheet(name)
        if not is_file_name(file):
            file, _, suffix = name.partition("#")
            return method_cells(self.library.find("method", file).path, suffix, name)
        return self._read(
            file, METHOD_SUFFIXES, lambda path: method_cells(path, suffix, name), "library add --kind method"
        )

    def background(self, name: str) -> list[list[str]]:
        file, sheet = split_sheet(name)
        if not is_file_name(file):
            return background_cells(self.library.find("background", name).path)
        return self._read(file, TABLE_SUFFIXES, lambda path: background_cells(path, sheet), "background list")

    def reference(self, path: Path) -> str:
        """How a diagram in this folder names that file."""
        try:
            return Path(os.path.relpath(path, self.folder) if self.folder else path.absolute()).as_posix()
        except ValueError:  # on another drive
            return path.absolute().as_posix()

    def table_file(self, name: str) -> Path | None:
        """The file that a name stands for, unless it is a library name."""
        return self._locate(name, TABLE_SUFFIXES)[0] if is_file_name(name) else None

    def _locate(self, name: str, suffixes: tuple[str, ...]) -> tuple[Path, bool]:
        """The file, and whether it lies within the diagram's folder."""
        written = name.strip().replace("\\", "/")
        if written.startswith(("//", "/??/")) or "://" in written or "\0" in written:
            raise _refusal(name, "A diagram cannot name a network address. Copy the file beside the diagram.")
        if re.search(r"[\t\n\r\b\f]", written):
            raise _refusal(
                repr(name), "A backslash in this name became a control character. Write / instead."
            )
        if self.folder is None and not Path(written).is_absolute():
            raise _refusal(name, "Save the diagram first: a file is looked for beside it.")
        path = (self.folder or Path()) / written
        real = Path(os.path.realpath(path))
        if not all(each.suffix.lower() in suffixes for each in (path, real)):
            raise _refusal(name, f"Only files that end in {', '.join(suffixes)} can be used here.")
        inside = self.folder is not None and real.is_relative_to(os.path.realpath(self.folder))
        if not os.path.isfile(real):
            beside = [each.name for each in path.parent.glob("*")] if inside else []
            raise _refusal(name, f"There is no file '{name}'.{suggestion(path.name, beside)}")
        return path, inside

    def _read(self, name: str, suffixes: tuple[str, ...], read: Callable[[Path], T], command: str) -> T:
        """`command` is the one that shows the faults of such a file."""
        path, inside = self._locate(name, suffixes)
        try:
            return read(path)
        except MatterflowError as fault:
            if inside or isinstance(fault, MethodQuestionError):
                raise
            advice = f"To see why, open that file itself, or run: matterflow {command} FILE"
            raise _refusal(
                name, f"This file, outside the diagram's folder, cannot be read. {advice}"
            ) from None


def open_source(file_or_name: str | Path) -> Source:
    """A diagram, a built template or a library template that the user asked for."""
    if os.path.isfile(file_or_name) or is_file_name(str(file_or_name)):
        return _file_source(Path(file_or_name), Library())
    return _library_source(str(file_or_name), Library())


def open_material(file_or_name: str | Path) -> Material:
    """A material that the user asked for, so any file will do."""
    file, sheet = split_sheet(str(file_or_name))
    if os.path.isfile(file) or is_file_name(file):
        return cached(read_material, Path(file), sheet)
    return Library().material(file)


def split_sheet(name: str) -> tuple[str, str]:
    """The file, and what follows its #: a sheet, and for a method also the answers to its questions."""
    named = re.fullmatch(r"(.*\.(?:xls[xm]|csv|tsv|txt|zip))#(.+)", name, re.IGNORECASE)
    return (named[1], named[2]) if named else (name, "")


def is_file_name(name: str) -> bool:
    known = name.strip().lower().endswith((*METHOD_SUFFIXES, *TEMPLATE_SUFFIXES, ".xls", ".ods"))
    return known or "/" in name or "\\" in name


def _library_source(name: str, library: Library) -> Source:
    entry = library.find("template", name)
    return _file_source(entry.path, Library(entry.personal))


def _file_source(path: Path, library: Library) -> Source:
    if path.suffix.lower() == PACK:
        from engine.formats.flowpack import read_pack

        return cached(read_pack, path)
    diagram = cached(read_diagram, path)
    return Source(diagram, FolderResources(path.absolute().parent, library), os.path.realpath(path))


def _refusal(name: str, message: str) -> MatterflowError:
    return MatterflowError(error(name, message))
