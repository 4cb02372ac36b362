"""Decides what each property is: a substance in a unit, something to leave out, or a question."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from engine.formats.materials.column_units import (
    BASES,
    SAMPLE_WATER,
    Basis,
    ColumnUnit,
    parse_column_unit,
    split_period,
)
from engine.formats.materials.fields import SourceProperty
from engine.formats.materials.headers import COMPOUNDS, ENERGIES, EVERYDAY_NAMES, ColumnHeading, parse_heading
from engine.formats.materials.options import SKIP, ImportOptions
from engine.formats.materials.table import MaterialColumn
from engine.formats.materials.values import holds_numbers, unit_in_cells
from engine.model.gases import GASES
from engine.model.substances import CATALOGUE, DERIVED
from engine.problems import suggestion
from engine.unit_names import AMBIGUOUS

WHOLES = ("Mass", "Water", "TS")
WATER_QUESTION = "It may be the water content, which all the rest depends on."
_KNOWN = (*CATALOGUE, *DERIVED, *EVERYDAY_NAMES)
_MAYBE_WATER = re.compile(r"(?i)moist|water|humid")
_SPREAD = re.compile(r"(?i)\b(sd|std|stdev|deviation|uncertainty|error)\b|±")
_BY_VOLUME = re.compile(r"(?i)(vol|mol)\w*[ .-]*%|%[ (]*(vol|mol|v/v)")  # vol-%, mol %, % (v/v)
# The bases on which a substance can be given. One that is not listed can be given on any.
_BASES_OF = {
    "Mass": ("wet",),
    "Water": ("wet", "dry"),
    "TS": ("wet",),
    "VS": ("wet", "dry", "ad"),
    "Ash": ("wet", "dry", "ad"),
    "Solids": ("wet", "dry", "ad"),
    "C": ("wet", "dry", "ad", "VS", "ash"),
    "C_bio": ("wet", "dry", "ad", "VS", "ash", "C"),
    "C_fossil": ("wet", "dry", "ad", "VS", "ash", "C"),
}
_PARTS_OF_CARBON = {"degradable": "C_bio_and", "biogenic": "C_bio", "fossil": "C_fossil"}
# `Energy` itself has nothing deducted for moisture. These words mark a value that has.
_NET = re.compile(r"(?i)l[hc]v|ncv|net|low|heat|calorif")
# Without one of these, "heating value" or "calorific value" could also be the higher one.
_NET_OR_GROSS = re.compile(r"(?i)l[hc]v|ncv|net|low|energy")
# In capitals, only the elements of an ordinary analysis are beyond doubt. ER and SR are process ratios.
_USUAL_ELEMENTS = (
    "Al",
    "As",
    "Ca",
    "Cd",
    "Cl",
    "Cr",
    "Cu",
    "Fe",
    "Hg",
    "Mg",
    "Mn",
    "Na",
    "Ni",
    "Pb",
    "Si",
    "Zn",
)


@dataclass
class ColumnMapping:
    """How one property in the file is read. The steps of the reading fill it in one after another.

    The property is left out, has a question that stops the import, or else is `substance` in `column_unit`.
    """

    source: SourceProperty
    substance: str = ""
    column_unit: ColumnUnit = field(default_factory=ColumnUnit)
    left_out: str = ""  # why
    question: str = ""  # what the user must settle
    note: str = ""  # what was assumed, worded to follow "Column 'X'"
    period: str = ""  # of a flow, as in kg/h
    values: dict[str, str] = field(default_factory=dict)  # by fraction, with a decimal point
    restated: dict[str, str] = field(default_factory=dict)  # values that another column gives on its basis
    own_bases: dict[str, Basis] = field(default_factory=dict)  # of fractions whose sums show another basis
    net: bool = False  # a net heating value, as a laboratory states it

    @property
    def column(self) -> MaterialColumn:
        has_moisture = self.column_unit.relative and self.column_unit.basis in ("wet", "ad")
        return MaterialColumn(self.substance, replace(self.column_unit, net=self.net and has_moisture))

    def column_for(self, fraction: str) -> MaterialColumn:
        if fraction not in self.own_bases:
            return self.column
        return MaterialColumn(self.substance, replace(self.column_unit, basis=self.own_bases[fraction]))

    @property
    def label(self) -> str:
        return self.source.label

    @property
    def used(self) -> bool:
        return not (self.left_out or self.question)


def map_columns(fields: list[SourceProperty], options: ImportOptions) -> list[ColumnMapping]:
    mappings = [_map_field(source, options) for source in fields]
    _read_volume_shares(mappings)
    automatic = [
        mapping for mapping in mappings if options.meaning(mapping.label, mapping.source.heading) is None
    ]
    if not any(mapping.substance in ("Water", "TS") and not mapping.left_out for mapping in mappings):
        for mapping in automatic:
            may_be_water = _MAYBE_WATER.search(mapping.source.heading) and mapping.substance != SAMPLE_WATER
            if may_be_water and mapping.substance not in ENERGIES and holds_numbers(mapping.source):
                mapping.left_out = ""
                mapping.question = WATER_QUESTION
    if len(fields) > 2 and all(source.heading.isupper() for source in fields):
        is_material = any(mapping.substance in ("MASS", "Mass", "Water") for mapping in mappings)
        for mapping in automatic:
            if is_material and mapping.substance in COMPOUNDS:
                mapping.question = (
                    f"Among capitals, it may be {mapping.substance} or {mapping.substance.title()}."
                )
    flows = [mapping for mapping in mappings if mapping.used and mapping.period]
    for mapping in flows:
        if mapping.period != flows[0].period:
            mapping.question = f"It is per {mapping.period}, but '{flows[0].label}' is per {flows[0].period}."
        mapping.note = mapping.note or f"is read as the amount of one {mapping.period}"
    return mappings


def _read_volume_shares(mappings: list[ColumnMapping]) -> None:
    """Shares by volume describe the material itself only where the table holds nothing else."""
    shares = [
        mapping
        for mapping in mappings
        if mapping.substance in GASES
        and mapping.left_out not in ("", SKIP)
        and _BY_VOLUME.search(f"{mapping.source.heading} {mapping.source.unit}")
    ]
    is_gas = all(mapping.left_out for mapping in mappings)
    for mapping in shares:
        if is_gas:
            mapping.left_out = ""
            mapping.column_unit = ColumnUnit("Nm3")
            mapping.note = "is read as Nm3 in 100 Nm3 of gas"
        else:
            mapping.left_out = "shares by volume are read only where all columns are gases in vol-%"


def _map_field(source: SourceProperty, options: ImportOptions) -> ColumnMapping:
    instruction = options.meaning(source.label, source.heading)
    heading = parse_heading(source.heading)
    if instruction is not None and instruction.strip().casefold() in ("", SKIP):
        return ColumnMapping(source, heading.substance, left_out=SKIP)
    units = [heading.unit, source.unit]
    if instruction is not None:
        heading, units = _as_instructed(instruction.strip(), heading, units)
    elif not heading.known and not holds_numbers(source):
        return ColumnMapping(source, heading.substance, left_out="it holds text")
    amounts, periods = zip(*map(split_period, units), strict=True)
    mapping = ColumnMapping(source, heading.substance, period=max(periods))
    column_unit = _stated_unit(source, heading.substance, amounts)
    if column_unit and instruction is None:
        heading = _named_by_basis(heading, column_unit)
        mapping.substance = heading.substance
    if not heading.additive and _SPREAD.search(source.heading):
        mapping.left_out = (
            "a spread in a column of its own is not sampled; write ND(mean, sd) in the value's cell"
        )
    elif not heading.additive:
        mapping.left_out = "it does not add up when fractions mix"
    elif instruction is None and _is_doubtful_element(heading, column_unit):
        mapping.left_out = f"it may be an abbreviation. If it is the element, call it {heading.substance}"
    elif column_unit is None and not heading.known and instruction is None:
        mapping.left_out = "its unit is not one that adds up when fractions mix"
    elif column_unit is None:
        stated = " ".join(filter(None, (*units, source.basis))) or unit_in_cells(source)
        mapping.question = f"'{stated}' is not a unit for {heading.substance}, such as {_example(heading)}."
        for word in re.findall(r"\w+", stated):
            if word in AMBIGUOUS:
                mapping.question += f" '{word}' {AMBIGUOUS[word]}"
    elif not heading.known and not column_unit.amount and instruction is None:
        mapping.left_out = "it has no unit and is not a known property"
    else:
        _assign_unit(mapping, column_unit, heading, instruction is not None)
    if mapping.substance == "Energy":
        name_position = (
            source.label if instruction is None or instruction.startswith(("[", "%")) else instruction
        )
        mapping.net = _NET.search(name_position) is not None
        if not _NET_OR_GROSS.search(name_position):
            mapping.note = "is taken as the lower heating value. If it is the higher one, call it HHV"
    return mapping


def _stated_unit(source: SourceProperty, substance: str, units: Sequence[str]) -> ColumnUnit | None:
    """From the heading and the line of units, completed from the cells and from the line of bases."""
    column_unit = _combined([parse_column_unit(unit) for unit in units])
    if column_unit and not column_unit.amount:
        column_unit = _combined([column_unit, parse_column_unit(unit_in_cells(source))])
    if column_unit and source.basis and not column_unit.basis:
        stated_basis = parse_column_unit(source.basis)
        is_of_sample = substance == "Water" and stated_basis == ColumnUnit(basis="ad")
        # A row's "dry" is about its composition, and not about its moisture.
        if substance not in WHOLES or stated_basis == ColumnUnit(basis="wet") or is_of_sample:
            column_unit = _combined([column_unit, stated_basis])
    return column_unit


def _named_by_basis(heading: ColumnHeading, column_unit: ColumnUnit) -> ColumnHeading:
    """Names that only their basis makes plain: "Inherent moisture [%ad]", "Biogenic share [% of C]"."""
    if heading.known:
        return heading
    if column_unit.basis == "ad" and re.fullmatch(
        r"(?i)(inherent|residual|analytical) moisture|IM", heading.substance
    ):
        return ColumnHeading("Water", known=True)
    if column_unit.basis in ("C", "C_bio"):
        for word, substance in _PARTS_OF_CARBON.items():
            if re.fullmatch(rf"(?i){word}( share| fraction| part)?", heading.substance):
                return ColumnHeading(substance, known=True)
    return heading


def _is_doubtful_element(heading: ColumnHeading, column_unit: ColumnUnit | None) -> bool:
    if not heading.miscased or heading.substance in _USUAL_ELEMENTS:
        return False
    return (
        column_unit is None
        or not column_unit.amount
        or column_unit == ColumnUnit("%")
        or column_unit == ColumnUnit("kg", "kg")
    )


def _as_instructed(
    instruction: str, heading: ColumnHeading, units: list[str]
) -> tuple[ColumnHeading, list[str]]:
    """The heading and the units, once the user has given a unit alone, a name alone, or both."""
    if instruction.startswith(("[", "%")):
        return replace(heading, additive=True), [instruction.strip("[]")]
    said = parse_heading(instruction)
    if said.unit:
        units = [said.unit]
    return replace(said, additive=True), units


def _combined(column_units: list[ColumnUnit | None]) -> ColumnUnit | None:
    """One place may state the unit and another the basis, but they must not disagree."""
    if None in column_units:
        return None
    quantities = {
        (column_unit.amount, column_unit.per)
        for column_unit in column_units
        if column_unit and column_unit.amount
    }
    bases = {column_unit.basis for column_unit in column_units if column_unit and column_unit.basis}
    if len(quantities) > 1 or len(bases) > 1:
        return None
    amount, per = quantities.pop() if quantities else ("", "")
    return ColumnUnit(amount, per, bases.pop() if bases else None)


def _assign_unit(
    mapping: ColumnMapping, column_unit: ColumnUnit, heading: ColumnHeading, is_instructed: bool
) -> None:
    """Gives the mapping its unit, and a question if that unit does not suit the substance."""
    name = heading.substance
    if name == "Mass" and column_unit.basis == "dry" and not column_unit.relative:
        name = mapping.substance = "TS"
    if name == "Water" and column_unit.basis == "ad" and (column_unit.relative or not column_unit.amount):
        mapping.substance = SAMPLE_WATER
        mapping.column_unit = column_unit if column_unit.amount else ColumnUnit("%", "", "ad")
        return
    # "Dry matter [% DM]" repeats the name; it cannot mean a share of itself.
    lacks_basis = not column_unit.basis or (name == "TS" and column_unit.basis == "dry")
    if column_unit.amount and not column_unit.relative:
        column_unit = replace(column_unit, basis=None)
    elif name in ("Mass", "TS") and column_unit.relative and lacks_basis:
        column_unit = replace(column_unit, basis="wet")
    mapping.column_unit = column_unit
    wanted = "MJ" if name in ENERGIES else "kg"
    if heading.known and column_unit.amount and column_unit.unit != wanted:
        mapping.question = (
            f"{name} cannot be measured in {column_unit}, but in a unit such as {_example(heading)}."
        )
    elif column_unit.basis and column_unit.basis not in _BASES_OF.get(name, BASES):
        mapping.question = f"{name} cannot be given as a share of the {BASES[column_unit.basis]}."
    elif name == "Mass" and column_unit.relative:
        mapping.note = "is a share, so the material as a whole weighs 1 kg at 100 %"
    elif not heading.known and not is_instructed and not mapping.source.heading.startswith("`"):
        near = suggestion(name, _KNOWN) if len(name) > 3 and not re.search("[0-9]", name) else ""
        if near or " " in name or mapping.source.heading != f"{name} [{column_unit}]":
            note = f"is not in the catalogue, and is kept as a substance of its own.{near}"
            mapping.note = note.rstrip(".")


def _example(heading: ColumnHeading) -> str:
    if heading.substance in ENERGIES:
        return "MJ/kgTS"
    return {"Mass": "kg", "Water": "%ww", "TS": "%ww"}.get(heading.substance, "%TS or mg/kgTS")
