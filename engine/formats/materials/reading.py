"""Reads a material from sheets, and tells how: the import preview and the command line show this."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

from engine.formats.materials.amounts import LATENT_HEAT
from engine.formats.materials.answering import carbon_questions, with_answers
from engine.formats.materials.bases import UNIT_QUESTIONS, complete_units
from engine.formats.materials.collecting import collect
from engine.formats.materials.column_mapping import WATER_QUESTION, ColumnMapping, map_columns
from engine.formats.materials.column_units import SAMPLE_WATER
from engine.formats.materials.composition import abridged, material_of
from engine.formats.materials.headers import parse_heading
from engine.formats.materials.layout import OrientedSheet, orient
from engine.formats.materials.options import SKIP, ImportOptions
from engine.formats.materials.restatements import check_restatements, find_clashes
from engine.formats.materials.table import MaterialColumn, MaterialTable
from engine.formats.materials.values import read_value
from engine.formats.sheets import Sheet, named_sheet
from engine.formats.sheets.numbers import AmbiguousNumber, readings, without_percent
from engine.model.material import Material
from engine.problems import MatterflowError, Problem, Question, error, errors_in, listing, suggestion, warning

_MOST_FAULTS = 10_000


@dataclass
class MaterialImport:
    """As far as the reading got. `table` and `material` are there if no problem is an error."""

    grid: OrientedSheet | None = None  # the sheet that was chosen, and which way it runs
    names: str | None = None  # the heading over the fractions' names
    fractions: list[str] = field(default_factory=list)
    mappings: list[ColumnMapping] = field(default_factory=list)  # how each property is read
    problems: list[Problem] = field(default_factory=list)
    table: MaterialTable | None = None  # the values in the file's own units
    material: Material | None = None  # the amounts that they come to
    questions: list[Question] = field(default_factory=list)  # that the file leaves open, answered or not

    def result(self) -> tuple[MaterialTable, Material]:
        if self.table is None or self.material is None:
            raise MatterflowError(*self.problems)
        return self.table, self.material


def interpret(sheets: list[Sheet], name: str, options: ImportOptions | None = None) -> MaterialImport:
    """Never raises: what is wrong or open is in `problems`."""
    reading = MaterialImport()
    options = options or ImportOptions()
    try:
        grid = _choose_sheet(sheets, options, reading.problems)
        reading.grid = grid
        _identify_columns(reading, grid, name, options)
        _read_columns(reading, grid, options)
        if not errors_in(reading.problems):
            _make_material(reading, grid, name, options)
    except MatterflowError as fault:
        reading.problems += fault.problems
    return reading


def _identify_columns(
    reading: MaterialImport, grid: OrientedSheet, name: str, options: ImportOptions
) -> None:
    collected = collect(grid, options, name)
    reading.names = collected.names
    reading.fractions = collected.fractions
    reading.mappings = map_columns(collected.fields, options)
    reading.problems += grid.sheet.notes
    reading.problems += abridged(collected.notes, grid.sheet.origin)
    reading.problems += _unknown_columns(reading, grid, options)


def _read_columns(reading: MaterialImport, grid: OrientedSheet, options: ImportOptions) -> None:
    """Reads the cells, completes the units, and reports what was assumed and what must be asked."""
    origin = grid.sheet.origin
    mappings = reading.mappings
    in_cells = (problem for mapping in mappings if mapping.used for problem in _read_values(mapping, grid))
    faults = list(islice(in_cells, _MOST_FAULTS))
    if len(faults) == _MOST_FAULTS:
        faults.append(error(origin, "There is too much amiss in this table to read on."))
    reading.problems += abridged(errors_in(faults), origin)
    reading.problems += abridged([fault for fault in faults if fault.severity != "error"], origin)
    find_clashes(mappings)
    if not errors_in(faults):
        doubts = complete_units(mappings, reading.fractions, options.basis)
        reading.problems += [warning(origin, doubt) for doubt in doubts]
        check_restatements(mappings)
    _note_heating_values(mappings)
    reading.problems += abridged(list(_questions(mappings, origin)), origin)
    reading.problems += abridged(list(_notes(mappings, origin)), origin)


def _make_material(reading: MaterialImport, grid: OrientedSheet, name: str, options: ImportOptions) -> None:
    origin = grid.sheet.origin
    table = _table(reading, name, origin)
    material = material_of(table, origin)
    reading.questions = carbon_questions(material)
    if options.answers:
        table = with_answers(table, material, options.answers, origin)
        material = material_of(table, origin)
    reading.problems += [*_possible_mass_column(reading.mappings, grid), *material.notes]
    reading.table = table
    reading.material = replace(material, notes=tuple(reading.problems))


def _choose_sheet(sheets: list[Sheet], options: ImportOptions, problems: list[Problem]) -> OrientedSheet:
    chosen = [named_sheet(sheets, options.sheet)] if options.sheet else sheets
    grids = [orient(replace(sheet, decimal=options.decimal), options) for sheet in chosen]
    likely = [grid for grid in grids if grid.evidence] or grids
    grid = likely[0]
    file = sheets[0].file
    if len(likely) > 1:
        names = listing(candidate.sheet.name for candidate in likely)
        advice = f"Choose one (--sheet), or name the file as {file}#{grid.sheet.name}"
        problems.append(_open_choice(file, f"The material may be on the sheets {names}. {advice}"))
    elif len(grids) > 1:
        problems.append(warning(file, f"Only the sheet '{grid.sheet.name}' holds a material, and is read."))
    if grid.is_ambiguous:
        message = (
            "Both the rows and the columns look like properties. Say where the fractions are (--layout)."
        )
        problems.append(_open_choice(grid.sheet.origin, message))
    return grid


def _open_choice(place: str, message: str) -> Problem:
    return replace(error(place, message), needs_choice=True)


def _unknown_columns(
    reading: MaterialImport, grid: OrientedSheet, options: ImportOptions
) -> Iterator[Problem]:
    labels = [
        *grid.lines[grid.top],
        *(text for mapping in reading.mappings for text in (mapping.label, mapping.source.heading)),
    ]
    folded = {label.casefold() for label in labels}
    for label in options.columns:
        if label.casefold() not in folded:
            yield error(grid.sheet.origin, f"There is no column '{label}'.{suggestion(label, labels)}")


def _read_values(mapping: ColumnMapping, grid: OrientedSheet) -> Iterator[Problem]:
    set_aside = defaultdict(list)
    for fraction, (text, line, position) in mapping.source.cells.items():
        try:
            value, remark = read_value(text, mapping.column_unit, grid.sheet)
        except ValueError as fault:
            problem = error(grid.place(line, position), f"{mapping.label} of '{fraction}': {fault}")
            yield replace(problem, needs_choice=isinstance(fault, AmbiguousNumber))
            continue
        if value:
            mapping.values[fraction] = value
        if remark:
            set_aside[remark].append(text)
    for remark, texts in set_aside.items():
        verb = "is" if len(texts) == 1 else "are"
        yield warning(grid.sheet.origin, f"In '{mapping.label}', {listing(texts, 3)} {verb} {remark}.")


def _note_heating_values(mappings: list[ColumnMapping]) -> None:
    for mapping in mappings:
        if (
            mapping.substance != "Energy"
            or not mapping.column_unit.relative
            or mapping.column_unit.basis not in ("wet", "ad")
        ):
            continue
        if mapping.net:
            note = f"is net of its moisture, so {LATENT_HEAT} MJ for each kg of water is added back"
        else:
            note = (
                "is taken with nothing deducted for moisture. If it is a net value as received, call it LHV"
            )
        mapping.note = f"{mapping.note}. It {note}" if mapping.note else note


def _questions(mappings: list[ColumnMapping], origin: str) -> Iterator[Problem]:
    asked = defaultdict(list)
    for mapping in mappings:
        if mapping.question:
            asked[mapping.question].append(mapping)
    for question, group in asked.items():
        first = group[0]
        if question in UNIT_QUESTIONS:
            unit = "%ww" if first.substance in ("Water", "TS") else replace(first.column_unit, basis="dry")
            if not first.column_unit.amount and unit != "%ww":
                unit = "MJ/kgTS" if first.substance in ("Energy", "HHV") else "%TS"
            advice = (
                f"Write the unit in full, as in '{first.substance} [{unit}]', or choose the basis (--basis)."
            )
        elif question == WATER_QUESTION:
            advice = f'Say what it is (--column "{first.label}=Water [%ww]"), or leave it out (={SKIP}).'
        else:
            advice = f'Say what it is (--column "{first.label}=NAME [UNIT]"), or leave it out (={SKIP}).'
        noun = "Column" if len(group) == 1 else "Columns"
        yield _open_choice(origin, f"{noun} {_labels(group)}: {question} {advice}")


def _notes(mappings: list[ColumnMapping], origin: str) -> Iterator[Problem]:
    noted = defaultdict(list)
    for mapping in mappings:
        if mapping.left_out and mapping.left_out != SKIP:
            noted[f"is left out: {mapping.left_out}"].append(mapping)
        elif mapping.note and mapping.used:
            noted[mapping.note].append(mapping)
    for note, group in noted.items():
        subject = f"Column {_labels(group)}" if len(group) == 1 else f"Each of the columns {_labels(group)}"
        yield warning(origin, f"{subject} {note}{'' if note.endswith('?') else '.'}")


def _labels(group: list[ColumnMapping]) -> str:
    return listing((mapping.label for mapping in group), 40)


def _table(reading: MaterialImport, name: str, origin: str) -> MaterialTable:
    values: dict[MaterialColumn, dict[str, str]] = defaultdict(dict)
    for mapping in reading.mappings:
        if mapping.used:
            usual = values[mapping.column]
            for fraction, value in mapping.values.items():
                cells = values[mapping.column_for(fraction)] if fraction in mapping.own_bases else usual
                cells[fraction] = value
    if not any(values.values()):
        example = "fraction, Mass [kg], Water [%ww], VS [%TS]"
        message = f"No property with values was found. A material has headings such as: {example}."
        raise MatterflowError(error(origin, message))
    rows = {
        fraction: tuple(cells.get(fraction, "") for cells in values.values())
        for fraction in reading.fractions
    }
    if not any(column.substance == "Mass" for column in values):
        filled = {
            fraction
            for mapping in reading.mappings
            if mapping.used
            for fraction, cell in mapping.source.cells.items()
            if cell.text
        }
        if empty := [fraction for fraction in rows if fraction not in filled]:
            reading.problems.append(
                warning(origin, f"Left out, as no fraction with values: {listing(empty)}.")
            )
            rows = {fraction: cells for fraction, cells in rows.items() if fraction in filled}
    table = MaterialTable(name, tuple(values), rows)
    _check_wholes(table, origin, reading.problems)
    return table


def _possible_mass_column(mappings: list[ColumnMapping], grid: OrientedSheet) -> Iterator[Problem]:
    """Without Mass each fraction weighs 1 kg, which is wrong if the mass is there under another name."""
    used = [mapping for mapping in mappings if mapping.used]
    if any(mapping.substance == "Mass" for mapping in used) or not any(
        mapping.column_unit.relative for mapping in used
    ):
        return
    for mapping in mappings:
        if (
            mapping.left_out == SKIP
            or parse_heading(mapping.substance).known
            or mapping.column_unit.basis not in (None, "wet")
        ):
            continue
        cells = (readings(without_percent(cell.text)) for cell in mapping.source.cells.values())
        numbers = [float(found.get(grid.sheet.mark) or min(found.values())) for found in cells if found]
        weighs = mapping.used and mapping.column_unit.unit == "kg" and not mapping.column_unit.relative
        exceeds_one_kg = weighs and max(numbers, default=0) * mapping.column_unit.scale > 1
        are_shares = abs(sum(numbers) - 100) <= 1 and max(numbers) < 99
        if exceeds_one_kg or are_shares:
            advice = f"If '{mapping.label}' is their mass, call it Mass."
            yield warning(grid.sheet.origin, f"There is no Mass, so each fraction weighs 1 kg. {advice}")
            return


def _check_wholes(table: MaterialTable, origin: str, problems: list[Problem]) -> None:
    """A share of something that the row does not state would be a silent guess."""
    dry = []
    air_dried = []
    has_mass = any(column.substance == "Mass" for column in table.columns)
    for fraction, cells in table.rows.items():
        given = {
            column.substance: column.column_unit
            for column, cell in zip(table.columns, cells, strict=True)
            if cell
        }
        bases = {column_unit.basis for column_unit in given.values() if column_unit.relative}
        place = f"{origin}, fraction '{fraction}'"
        if has_mass and "Mass" not in given and (bases or not given):
            raise MatterflowError(error(place, "Its Mass is missing. Type it, or 0 if there is none of it."))
        if "ash" in bases and "Ash" not in given:
            raise MatterflowError(error(place, "It has values per ash, but no Ash."))
        if "VS" in bases and not given.keys() & {"VS", "Ash"}:
            raise MatterflowError(error(place, "It has values per volatile solids, but neither VS nor Ash."))
        if "ad" in bases and SAMPLE_WATER not in given:
            message = (
                "It has values per air-dried sample, but not that sample's moisture. Add Moisture [%ad]."
            )
            raise MatterflowError(error(place, message))
        if "C" in bases and "C" not in given:
            raise MatterflowError(
                error(place, "It has shares of the carbon, but no total carbon. Add C [%TS].")
            )
        if "C_bio" in bases and "C_bio" not in given and not given.keys() >= {"C", "C_fossil"}:
            raise MatterflowError(error(place, "It has shares of the biogenic carbon, but no C_bio."))
        if given.keys() & {"Water", "TS"}:
            continue
        if SAMPLE_WATER in given:
            air_dried.append(fraction)
        elif bases - {"wet"} or any(column_unit.net for column_unit in given.values()):
            dry.append(fraction)
    if air_dried:
        message = (
            f"No moisture as received is given for {listing(air_dried)}, so the mass is taken as air-dried."
        )
        problems.append(warning(origin, message))
    if dry:
        problems.append(
            warning(origin, f"No water is given for {listing(dry)}, so all the mass is taken as dry.")
        )
