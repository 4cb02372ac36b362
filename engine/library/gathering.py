"""Finds what a diagram needs beyond its own folder, and gathers it all for a colleague who will edit it."""

from __future__ import annotations

import io
import os
import zipfile
from collections.abc import Hashable
from pathlib import Path, PurePosixPath
from typing import cast

from engine.building.unpacking import as_file, file_name
from engine.formats.diagram_file import SUFFIX, dumps, stem
from engine.formats.files import read_bytes, write_atomically
from engine.formats.materials.writing import plain_csv
from engine.frozen import frozen
from engine.library.entries import PACK, EntryKind
from engine.library.folders import FolderResources, is_file_name, split_sheet
from engine.model.operators import Operators
from engine.model.references import references, repointed
from engine.model.resources import Source
from engine.problems import MatterflowError, error

ARCHIVE = ".zip"
_FILES = PurePosixPath("files")


@frozen
class Dependency:
    """A file or library item that a colleague who is sent the diagram's folder would lack."""

    kind: str
    name: str
    in_library: bool  # the personal one; else it is a file outside the folder

    def __str__(self) -> str:
        where = "in your own library" if self.in_library else "outside the diagram's folder"
        return f"the {self.kind} '{self.name}', {where}"


@frozen
class _Origin:
    """Where a name leads."""

    file: Path
    in_library: bool = False
    shipped: bool = False
    is_row: bool = False  # one row of a library table


def dependencies(source: Source, operators: Operators) -> list[Dependency]:
    """Those of the diagram, and of the diagrams in its folder that it uses. A faulty name is passed over."""
    if not isinstance(source.resources, FolderResources) or source.resources.folder is None:
        return []
    folder = os.path.realpath(source.resources.folder)
    found: list[Dependency] = []
    waiting = [source]
    seen = {source.identity}
    while waiting:
        user = waiting.pop()
        for kind, name in references(user.diagram, operators):
            try:
                origin = _origin(user, kind, name)
            except MatterflowError:
                continue
            if origin is None or origin.shipped:
                continue
            if origin.in_library or not Path(os.path.realpath(origin.file)).is_relative_to(folder):
                found.append(Dependency(kind, name, origin.in_library))
            elif kind == "template":
                inner = user.resources.template(name)
                if inner.identity not in seen:
                    seen.add(inner.identity)
                    waiting.append(inner)
    return list(dict.fromkeys(found))


def gather(source: Source, target: Path, operators: Operators, name: str = "") -> list[str]:
    """Writes the diagram and all that it uses to a .zip file, or else to a new or empty folder.

    The diagram's file is called `name`, by default after the target. Gives the files, the diagram first.
    """
    main = PurePosixPath(file_name(name or stem(target).removesuffix(ARCHIVE), SUFFIX))
    gathering = _Gathering(operators)
    gathering.add_diagram(source, main)
    files = {path.as_posix(): content for path, content in gathering.files.items()}
    if target.suffix.lower() == ARCHIVE:
        write_atomically(target, _zipped(files))
    else:
        _write_folder(target, files)
    return list(files)


class _Gathering:
    """Copies files as they are, and points diagrams at the copies. Shipped items keep their names."""

    def __init__(self, operators: Operators) -> None:
        self._operators = operators
        self.files: dict[PurePosixPath, bytes] = {}
        self._diagrams: dict[Hashable, PurePosixPath] = {}

    def add_diagram(self, source: Source, path: PurePosixPath) -> None:
        self._diagrams[source.identity] = path
        self.files[path] = b""  # holds the name while the diagrams inside get theirs

        def point(kind: str, name: str) -> str:
            try:
                copy = self._add(source, kind, name)
            except MatterflowError as fault:
                message = f"The {kind} '{name}' cannot be gathered. {fault.problems[0].message}"
                raise MatterflowError(error(path.name, message)) from None
            if copy is None:
                return name
            _, sheet = split_sheet(name)
            if copy.suffix.lower() == ".csv":
                sheet = ""
            relative = Path(os.path.relpath(copy, path.parent)).as_posix()
            return f"{relative}#{sheet}" if sheet else relative

        self.files[path] = dumps(repointed(source.diagram, self._operators, point)).encode()

    def _add(self, source: Source, kind: str, name: str) -> PurePosixPath | None:
        origin = _origin(source, kind, name)
        if origin is None:
            title, ending, content = as_file(kind, name, source, self._operators)
            return self._add_file(file_name(title, ending), content)
        if origin.shipped:
            return None
        if origin.is_row and isinstance(source.resources, FolderResources):
            row = source.resources.library.typed(name)
            return self._add_file(file_name(row.name, ".csv"), plain_csv(row))
        if kind != "template" or origin.file.suffix.lower() == PACK:
            return self._add_file(origin.file.name, read_bytes(origin.file))
        inner = source.resources.template(name)
        if inner.identity not in self._diagrams:
            self.add_diagram(inner, self._place(origin.file.name))
        return self._diagrams[inner.identity]

    def _add_file(self, name: str, content: bytes) -> PurePosixPath:
        for path, held in self.files.items():
            if path.name == name and held == content:
                return path
        path = self._place(name)
        self.files[path] = content
        return path

    def _place(self, name: str) -> PurePosixPath:
        """A material is named after its file, so a clash gets a folder of its own and not another name."""
        taken = {str(path).casefold() for path in self.files}  # Windows and macOS ignore letter case
        path = _FILES / name
        number = 1
        while str(path).casefold() in taken:
            number += 1
            path = _FILES / str(number) / name
        return path


def _origin(source: Source, kind: str, name: str) -> _Origin | None:
    """None for what a built template embeds. Raises MatterflowError if the item cannot be read."""
    resources = source.resources
    read = {
        "material": resources.material,
        "template": resources.template,
        "method": resources.method,
        "background": resources.background,
    }
    read[kind](name)  # only to raise its fault, if it has one
    # A method's answers are written into its copy, and so need not stay in its name.
    has_answers = kind == "method" and "=" in name.partition("#")[2]
    if has_answers or not isinstance(resources, FolderResources):
        return None
    file, _ = split_sheet(name)
    if is_file_name(file):
        return _Origin((resources.folder or Path()) / file.strip().replace("\\", "/"))
    if kind == "material":
        entry, row = resources.library.table_and_row(name)
    else:
        entry = resources.library.find(cast(EntryKind, kind), name)
        row = ""
    return _Origin(entry.path, in_library=True, shipped=not entry.personal, is_row=bool(row))


def _zipped(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _write_folder(folder: Path, files: dict[str, bytes]) -> None:
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            message = "This exists already, and may hold someone's work. Name a new folder, or a .zip file."
            raise MatterflowError(error(str(folder), message))
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            write_atomically(folder / name, content)
    except OSError as fault:
        raise MatterflowError(
            error(str(folder), f"The folder could not be written: {fault.strerror}.")
        ) from None
