"""The templates, materials, methods and backgrounds that go by name: the shipped ones and the user's own."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from functools import lru_cache
from itertools import takewhile
from pathlib import Path
from typing import Literal

import saved_templates
from engine.formats.cache import cached
from engine.formats.diagram_file import SUFFIX, read_diagram
from engine.formats.files import write_atomically
from engine.formats.materials import read_typed
from engine.formats.materials.table import MaterialTable
from engine.formats.sheets import read_sheets
from engine.formats.sheets.sheet import is_comment
from engine.frozen import frozen
from engine.model.diagram import Diagram
from engine.model.material import Material
from engine.problems import MatterflowError, error, listing, suggestion

EntryKind = Literal["template", "material", "method", "background"]
_VersionKey = list[tuple[int, int, str]]
KINDS: tuple[EntryKind, ...] = ("template", "material", "method", "background")
PACK = ".flowpack"
_FOLDERS = {"template": "diagrams", "material": "materials", "method": "methods", "background": "backgrounds"}
_EARLIER = "earlier"  # the folder of shipped templates that a newer version has replaced
_FIRST_VERSION = "1.0"
# `add` writes the first.
_SUFFIXES = {"template": (PACK, SUFFIX), "material": (".csv",), "method": (".csv",), "background": (".csv",)}
# A name must serve as a file's on Windows, which reserves names such as "con" and drops a final dot or space.
_NAME = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)(\.|$))\w[\w +,.()&%-]{0,79}(?<![ .])", re.IGNORECASE)
_DAMAGED = "This file cannot be read"
_VERSION = re.compile(r"([\w+-][\w.+-]{0,39})?")


@frozen
class LibraryEntry:
    """One file of the library. It is read only when something is asked of its content.

    Attributes:
        kind: "template", "material", "method" or "background".
        name: What diagrams call it, without a version.
        path: Its file.
        personal: Whether it is the user's own, and not one that comes with Matterflow.
    """

    kind: EntryKind
    name: str
    path: Path
    personal: bool

    @property
    def diagram(self) -> Diagram:
        """A template's diagram. Raises MatterflowError if its file is faulty."""
        if self.path.suffix.lower() != PACK:
            return cached(read_diagram, self.path)
        from engine.formats.flowpack import read_pack

        return cached(read_pack, self.path).diagram

    @property
    def version(self) -> str:
        if self.kind != "template":
            return ""
        try:
            return version_of(self.diagram)
        except MatterflowError:  # a damaged file must still be listed, to be removed
            _, _, version = _stem(self.path, self.kind).partition("@")
            return version

    @property
    def fractions(self) -> list[str]:
        """A material's; none if its file is faulty."""
        try:
            _, material = cached(read_typed, self.path)
        except MatterflowError:
            return []
        return list(material.fractions)

    def may_have_row(self, name: str) -> bool:
        """Quicker than `fractions`. A shipped table spells its rows' names out, so its text tells."""
        return self.personal or _key(name) in cached(_text_as_key, self.path)

    @property
    def remarks(self) -> list[str]:
        """The comment rows at the top of a table, which say where it comes from."""
        if self.kind == "template":
            return []
        try:
            first_sheet = cached(read_sheets, self.path)[0]
        except MatterflowError:
            return []
        comment_rows = takewhile(is_comment, first_sheet.rows)
        return [", ".join(filter(None, row)).lstrip("#/ ") for row in comment_rows]

    @property
    def about(self) -> str:
        """A few words for a list."""
        if self.kind == "material":
            count = len(self.fractions)
            if not count:
                return _DAMAGED
            size = "1 fraction" if count == 1 else f"{count} fractions"
            return ". ".join([size, *self.remarks[:1]])
        try:
            return self.diagram.name if self.kind == "template" else "".join(self.remarks[:1])
        except MatterflowError:
            return _DAMAGED

    @property
    def reference(self) -> str:
        """The name that means this very version."""
        return f"{self.name}@{self.version}" if self.version else self.name

    @property
    def in_first_release(self) -> bool:
        """Whether Matterflow has shipped something under this name from the start."""
        file = f"{_FOLDERS[self.kind]}/{self.name}{_SUFFIXES[self.kind][-1]}"
        return not self.personal and file in saved_templates.FIRST_RELEASE


@frozen
class Library:
    """Shipped templates are given `Library(personal=False)`, so nothing of the user's can change them."""

    personal: bool = True

    def entries(self, kind: EntryKind | None = None, earlier: bool = False) -> list[LibraryEntry]:
        """By kind and name, with the one that a bare name means first.

        The replaced versions of shipped templates are listed only with `earlier`.
        """
        kinds = KINDS if kind is None else (kind,)
        found = [entry for each in kinds for entry in self._files(each, earlier)]
        by_name: dict[tuple[int, str], list[LibraryEntry]] = {}
        for entry in found:
            by_name.setdefault((KINDS.index(entry.kind), _key(entry.name)), []).append(entry)
        return [entry for key in sorted(by_name) for entry in _by_precedence(by_name[key])]

    def matches(self, kind: EntryKind, reference: str) -> list[LibraryEntry]:
        """The one that is meant comes first. Letter case is free, and a space may stand for an underscore."""
        name, at, version = reference.partition("@")
        named = self._named(kind, name, earlier=bool(at))
        # A replaced version's file is named for it, which saves reading the other shipped versions.
        replaced = [entry for entry in named if _is_replaced_version(entry, version.strip())]
        if replaced:
            named = [*replaced, *(entry for entry in named if entry.personal)]
        return [entry for entry in _by_precedence(named) if not at or entry.version == version.strip()]

    def lookup(self, kind: EntryKind, reference: str) -> LibraryEntry | None:
        """NAME is the newest version, NAME@VERSION that one."""
        return next(iter(self.matches(kind, reference)), None)

    def find(self, kind: EntryKind, reference: str) -> LibraryEntry:
        if entry := self.lookup(kind, reference):
            return entry
        name = reference.partition("@")[0]
        others = [entry.reference for entry in self._named(kind, name, earlier=True)]
        advice = f" It has {listing(others)}." if others else suggestion(name, self.names(kind))
        raise MatterflowError(error("", f"The library has no {kind} '{reference}'.{advice}"))

    def names(self, kind: EntryKind) -> list[str]:
        return sorted({entry.name for entry in self._files(kind)}, key=_key)

    def material(self, name: str) -> Material:
        """A whole table by its name, or else the one row of a table that is so named."""
        entry, row = self.table_and_row(name)
        _, material = cached(read_typed, entry.path)
        return replace(material.only([row]), name=row) if row else material

    def typed(self, name: str) -> MaterialTable:
        """The same, with its values as they were typed."""
        entry, row = self.table_and_row(name)
        table, _ = cached(read_typed, entry.path)
        return MaterialTable(row, table.columns, {row: table.rows[row]}) if row else table

    def add(
        self, kind: EntryKind, name: str, content: bytes, version: str = "", overwrite: bool = False
    ) -> LibraryEntry:
        """Stores a built template, or any table as CSV, in the personal library."""
        old = self.check_free(kind, name, version, overwrite)
        reference = f"{name}@{version}" if version else name
        path = home() / _FOLDERS[kind] / (reference + _SUFFIXES[kind][0])
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, content)
            if old and not old.path.samefile(path):
                old.path.unlink()
        except OSError as fault:
            raise MatterflowError(
                error(str(path), f"The library cannot be written: {fault.strerror}.")
            ) from None
        return LibraryEntry(kind, name, path, personal=True)

    def check_free(
        self, kind: EntryKind, name: str, version: str = "", overwrite: bool = False
    ) -> LibraryEntry | None:
        """Raises MatterflowError if nothing can be added under this name. Gives what it would replace."""
        check_name(name)
        if not _VERSION.fullmatch(version):
            raise MatterflowError(
                error("about.version", f"'{version}' cannot be a version. Write it as 1.2.")
            )
        old = self.lookup(kind, f"{name}@{version}")
        shipped_tables = Library(personal=False)._files(kind) if kind == "material" else []
        for table in shipped_tables:
            if _key(name) in map(_key, table.fractions):  # diagrams that name the row would change
                whose = f"'{name}' is taken by a row of {table.name}"
                raise MatterflowError(error("", f"{whose}. Try 'my {name}'."))
        if old and not (old.personal and overwrite):
            other = "another name or version" if kind == "template" else "another name"
            advice = f"Give yours {other}" + (", or replace it (--replace)." if old.personal else ".")
            whose = "Your library" if old.personal else "Matterflow"
            raise MatterflowError(error("", f"{whose} already has the {kind} '{old.reference}'. {advice}"))
        return old

    def remove(self, entry: LibraryEntry) -> None:
        if not entry.personal:
            raise MatterflowError(error("", f"'{entry.name}' comes with Matterflow and cannot be removed."))
        try:
            entry.path.unlink()
        except OSError as fault:
            raise MatterflowError(
                error(str(entry.path), f"It cannot be removed: {fault.strerror}.")
            ) from None

    def _files(self, kind: EntryKind, earlier: bool = False) -> list[LibraryEntry]:
        entries = _entries_in(saved_templates.FOLDER / _FOLDERS[kind], kind, personal=False)
        if earlier and kind == "template":
            entries += _entries_in(saved_templates.FOLDER / _EARLIER, kind, personal=False)
        if self.personal:
            entries += _entries_in(home() / _FOLDERS[kind], kind, personal=True)
        return entries

    def _named(self, kind: EntryKind, name: str, earlier: bool) -> list[LibraryEntry]:
        wanted = _key(name)
        return [entry for entry in self._files(kind, earlier) if _key(entry.name) == wanted]

    def table_and_row(self, name: str) -> tuple[LibraryEntry, str]:
        """Where a material's name leads. The row is empty for a whole table."""
        table = self.lookup("material", name)
        if table and (table.personal or table.in_first_release):
            return table, ""
        entries = self._files("material")
        rows = [(entry, row) for entry in entries if entry.may_have_row(name) for row in entry.fractions]
        found = [(entry, row) for entry, row in rows if _key(row) == _key(name)]
        # Whoever had the name first keeps it: a copy of a shipped row does not take it from that row,
        # and what a later release ships does not take it from the user.
        original = [(entry, row) for entry, row in found if entry.in_first_release]
        own = [(entry, row) for entry, row in found if entry.personal]
        if table and not (original or own):
            return table, ""
        found = original or own or found
        if len(found) == 1:
            return found[0]
        if found:
            tables = listing(entry.name for entry, _ in found)
            message = f"'{name}' is a fraction of {tables}. Name one of these, and keep only that fraction."
        else:
            known = [*self.names("material"), *(row for entry in entries for row in entry.fractions)]
            message = f"The library has no material '{name}'.{suggestion(name, known)}"
        raise MatterflowError(error("", message))


def home() -> Path:
    """The user's own folder, which need not exist yet."""
    from platformdirs import user_data_dir

    return Path(os.environ.get("MATTERFLOW_HOME") or user_data_dir("Matterflow", appauthor=False))


def check_name(name: str) -> None:
    """A name has to serve as a file's on every system."""
    if not _NAME.fullmatch(name):
        raise MatterflowError(error("", f"'{name}' cannot be a name. Use letters, digits, spaces, - and _."))


def version_of(diagram: Diagram) -> str:
    return str(diagram.about.get("version", "")).strip()


def _stem(path: Path, kind: EntryKind) -> str:
    return next((path.name[: -len(end)] for end in _SUFFIXES[kind] if path.name.lower().endswith(end)), "")


def _is_replaced_version(entry: LibraryEntry, version: str) -> bool:
    return not entry.personal and entry.path.name == f"{entry.name}@{version}{SUFFIX}"


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", name).strip().casefold()


def _text_as_key(path: Path) -> str:
    return _key(path.read_text(encoding="utf-8"))


def _entries_in(folder: Path, kind: EntryKind, personal: bool) -> list[LibraryEntry]:
    """The folder is listed each time, since every edit must see the library as it is."""
    try:
        files = tuple(os.listdir(folder))
    except OSError:
        return []
    return list(_entries_of(folder, files, kind, personal))


@lru_cache(maxsize=32)
def _entries_of(folder: Path, files: tuple[str, ...], kind: EntryKind, personal: bool) -> list[LibraryEntry]:
    entries = []
    for path in sorted(folder / file for file in files if not file.startswith(".")):
        if stem := _stem(path, kind):
            name = stem.partition("@")[0]
            entries.append(LibraryEntry(kind, name, path, personal))
    return entries


def _by_precedence(entries: list[LibraryEntry]) -> list[LibraryEntry]:
    """Entries of one name, the newest first.

    What a later release ships never takes a name from the user's own item, since their diagrams would
    change unasked. So theirs come first, unless the first release's item already outranked them.
    """
    if len(entries) < 2:
        return entries
    was_shipped = any(entry.in_first_release for entry in entries)

    def precedence(entry: LibraryEntry) -> tuple[bool, _VersionKey]:
        version = _version_key(entry.version)
        keeps_name = entry.personal and (not was_shipped or version > _version_key(_FIRST_VERSION))
        return keeps_name, version

    return sorted(entries, key=precedence, reverse=True)


def _version_key(version: str) -> _VersionKey:
    """A key to sort by: 1.10 is newer than 1.9, and 2.0 than 2.0-beta."""
    parts = re.findall(r"[0-9]{1,18}|[^\W\d]+", version.lower().removeprefix("v"))
    keys = [(2, int(part), "") if part.isdecimal() else (0, 0, part) for part in parts]
    end = (1, 0, "")  # sorts after a word and before a number
    return [*keys, end]
