"""Opens a built template. It may come from a stranger, so every value is checked and no file is read.

The stored program is never trusted: the diagrams inside are compiled again, so what the editor shows is
what runs, and a template built by an older release runs on today's engine.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import msgpack

from engine import limits
from engine.expressions.parser import parse
from engine.expressions.tree import Call, Name, Number, walk
from engine.formats.diagram_file import check_size, loads
from engine.formats.files import read_bytes
from engine.formats.flowpack.envelope import unseal
from engine.frozen import frozen
from engine.model import schema
from engine.model.distributions import parse_distribution
from engine.model.material import Material
from engine.model.resources import Source
from engine.model.substances import DERIVED
from engine.problems import MatterflowError, error, listing, warning

Item = TypeVar("Item")
_AMOUNTS = schema.table_of(schema.table_of(schema.NUMBER, ""), "")
_FORMULAS = schema.table_of(schema.TEXT_TABLE, "")
_GRID = schema.list_of(schema.TEXTS, "")


@frozen
class PackedResources:
    """What a diagram inside a built template refers to, by the names that it uses."""

    materials: Mapping[str, Material]
    templates: Mapping[str, Source]
    methods: Mapping[str, list[list[str]]]
    backgrounds: Mapping[str, list[list[str]]]

    def material(self, name: str) -> Material:
        return _inside(name, self.materials, "material")

    def template(self, name: str) -> Source:
        return _inside(name, self.templates, "template")

    def method(self, name: str) -> list[list[str]]:
        return _inside(name, self.methods, "method")

    def background(self, name: str) -> list[list[str]]:
        return _inside(name, self.backgrounds, "background")


def _inside(name: str, items: Mapping[str, Item], kind: str) -> Item:
    if name not in items:
        advice = f"It holds {listing(items) or 'none'}. Save it as a diagram to use others."
        raise MatterflowError(error("", f"The built template holds no {kind} '{name}'. {advice}"))
    return items[name]


def read_pack(path: Path) -> Source:
    return open_pack(read_bytes(path), path.name)


def open_pack(packed: bytes, origin: str) -> Source:
    try:
        content = unseal(packed, origin)
        materials = [_material(data) for data in _within_limit(content["materials"])]
        sources: list[Source] = []  # each refers only to earlier ones, and the template itself is the last
        check_size(sum(len(entry["diagram"]) for entry in content["diagrams"]), origin)
        for entry in _within_limit(content["diagrams"]):
            resources = PackedResources(
                {name: materials[index] for name, index in entry["material"].items()},
                {name: sources[index] for name, index in entry["template"].items()},
                _checked(entry["method"], schema.table_of(_GRID, "")),
                _checked(entry.get("background", {}), schema.table_of(_GRID, "")),
            )
            diagram = loads(_checked(entry["diagram"], schema.TEXT), origin)
            identity = (content["checksum"], len(sources))
            derivatives = _checked(entry["derivatives"], schema.TEXT_TABLE)
            sources.append(Source(diagram, resources, identity, derivatives))
        return sources[-1]
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, msgpack.UnpackException):
        message = "The built template is damaged inside. Ask for a new copy."
        raise MatterflowError(error(origin, message)) from None


def _within_limit(items: list[Any]) -> list[Any]:
    if len(items) > limits.NODES:
        raise ValueError
    return items


def _checked(value: Any, shape: schema.ValueType) -> Any:
    if not shape.fits(value):
        raise ValueError
    return value


def _material(data: Any) -> Material:
    draws = {
        name: parse_distribution(text, *(None if end is None else float(end) for end in ends))
        for name, (text, *ends) in data["draws"].items()
    }
    material = Material(
        _checked(data["name"], schema.TEXT),
        _checked(data["fractions"], _AMOUNTS),
        _checked(data["units"], schema.TEXT_TABLE),
        draws,
        _checked(data["formulas"], _FORMULAS),
        tuple(warning(where, message) for where, message in _checked(data["notes"], _GRID)),
    )
    _check_material(material)
    return material


def _check_material(material: Material) -> None:
    """It stores no Mass or TS, and its formulas are for its own substances and read only its own draws."""
    substances = {name for amounts in material.fractions.values() for name in amounts}
    with_formulas = {name for row in material.formulas.values() for name in row}
    if substances.intersection(DERIVED) or not with_formulas <= substances:
        raise ValueError
    formulas = (formula for row in material.formulas.values() for formula in row.values())
    for formula in formulas:
        for part in walk(parse(formula)):
            is_draw = isinstance(part, Name) and len(part.parts) == 1 and part.parts[0] in material.draws
            if not (is_draw or isinstance(part, Number | Call)):
                raise ValueError
