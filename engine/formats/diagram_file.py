"""NAME.flow.toml: a diagram to and from text. The clipboard and built templates use the same forms."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from engine import limits
from engine.formats import toml_text
from engine.formats.diagram_data import from_data, to_data
from engine.formats.files import decode, read_bytes, write_atomically
from engine.model.diagram import Diagram
from engine.problems import MatterflowError, error

SUFFIX = ".flow.toml"
# Keys whose lists are written with an item to a line, and keys of a node or a test that get a section.
_LISTED = ("lines", "given", "then", "equations", "sources", "assumptions")
_OWN_SECTION = ("fractions", "substances", "unknowns", "expect")


def read_diagram(path: Path) -> Diagram:
    text = decode(read_bytes(path), path.name)
    if not text.strip():
        raise MatterflowError(error(path.name, "The file is empty. A diagram starts with: format = 1"))
    diagram = loads(text, path.name)
    return diagram if diagram.name else replace(diagram, name=stem(path))


def write_diagram(diagram: Diagram, path: Path) -> None:
    text = dumps(diagram)
    check_size(len(text), str(path))  # or it would not open again
    write_atomically(path, text.encode("utf-8", "replace"))


def check_size(characters: int, origin: str) -> None:
    if characters > limits.DIAGRAM_BYTES:
        message = (
            f"A diagram can be at most {limits.DIAGRAM_BYTES // 10**6} MB. Keep large materials in files."
        )
        raise MatterflowError(error(origin, message))


def stem(path: Path) -> str:
    return re.sub(r"(\.flow)?\.(toml|flowpack)$", "", path.name, flags=re.IGNORECASE)


def loads(text: str, origin: str = "diagram") -> Diagram:
    check_size(len(text), origin)
    try:
        if _has_deep_key(text):
            raise RecursionError
        data = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except RecursionError:
        raise MatterflowError(error(origin, "The file's values are nested too deeply.")) from None
    except ValueError as fault:
        message = f"This is not valid TOML: {fault}.{_advice(text, fault)}"
        raise MatterflowError(error(origin, message)) from None
    return from_data(data, origin)


def _has_deep_key(text: str) -> bool:
    """tomllib's time grows with the square of a dotted key's length."""
    if all(line.count(".") < limits.VALUE_NESTING for line in text.split("\n")):
        return False
    # The pattern finds a key of too many parts, bare or quoted, that starts a line or follows { or a comma.
    part = r"""(?:[\w-]+|"[^"\n]*"|'[^'\n]*')"""
    deep_key = rf"(?:^|[{{,])[ \t]*+\[?\[?[ \t]*+(?:{part}[ \t]*\.[ \t]*){{{limits.VALUE_NESTING}}}"
    return re.search(deep_key, text, re.MULTILINE) is not None


def _advice(text: str, fault: ValueError) -> str:
    """A sentence on the likely slip in the line that tomllib names; or nothing."""
    named = re.search(r"at line (\d+)", str(fault))
    if named is None:
        return ""
    number = int(named[1])
    line = "".join(text.splitlines()[number - 1 : number])  # empty if there is no such line
    if re.search(r'"[^"]*\\[^"\\nt]', line):
        return " That line has a backslash: write / between folders."
    if re.search("[\xa0\u2000-\u200b\u202f\u3000]", line):
        return " That line has a no-break space, as text from a web page does: type a plain one."
    if re.search(r"=\s*-?\d+,\d", line):
        return " That line has a decimal comma: write a point instead."
    return " That line has curly quotes: write straight ones." if re.search("[“”]", line) else ""


def dumps(diagram: Diagram) -> str:
    data = to_data(diagram)
    lines = []
    # In TOML, the keys that belong to no section must come first.
    for name in ("format", "name", "description", *diagram.extra):
        if name in data:
            lines += toml_text.pair(name, data.pop(name))
    for name, section in data.items():
        if name in ("tables", "scenarios"):
            for key, entry in section.items():
                lines += _section((name, key), entry)
        elif name in ("nodes", "flows"):
            lines += _graph((), {name: section})
        elif isinstance(section, list):
            for entry in section:
                lines += _section((name,), entry, repeated=True, nested=True)
        else:
            lines += _section((name,), section, listed=name == "about")
    return "\n".join(lines) + "\n"


def _section(
    path: tuple[str, ...],
    entries: Mapping[str, Any],
    repeated: bool = False,
    nested: bool = False,
    listed: bool = False,
) -> list[str]:
    """`repeated` writes [[path]]. `listed` heeds _LISTED, and `nested` heeds both that and _OWN_SECTION."""
    lines = toml_text.header(path, repeated)
    subsections = []
    for name, value in entries.items():
        if nested and name in _OWN_SECTION and isinstance(value, Mapping):
            subsections += _section((*path, name), value)
        else:
            lines += toml_text.pair(name, value, (listed or nested) and name in _LISTED)
    return lines + subsections


def _graph(path: tuple[str, ...], graph: Mapping[str, Any]) -> list[str]:
    lines = []
    for name, node in graph.get("nodes", {}).items():
        own = {key: value for key, value in node.items() if key not in ("nodes", "flows")}
        node_path = (*path, "nodes", name)
        lines += _section(node_path, own, nested=True)
        lines += _graph(node_path, node)
    for flow in graph.get("flows", ()):
        lines += _section((*path, "flows"), flow, repeated=True)
    return lines
