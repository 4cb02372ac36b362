"""Completes the fractions that enter a run. What cannot be derived becomes the stream's gaps."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping

from engine.frozen import frozen
from engine.kernel import operations as op
from engine.kernel.graph import Value, ValueGraph
from engine.model.answers import ORIGIN, Answers, answers_for
from engine.model.derivation import Derivation, with_derived
from engine.model.gases import GASES
from engine.model.material import Material, weight
from engine.model.substances import BIOCHEMICAL, CATALOGUE, DRY_MATTER, ELEMENTS
from engine.planner.demands import ORIGIN_COLUMNS
from engine.planner.gaps import OWN_ROW, Gaps
from engine.planner.state import IncompleteFraction, Planning
from engine.problems import MatterflowError, NoteKind, Place, Problem, error, listing

Cells = dict[str, dict[int, Value]]  # by substance and row
_TRACES = frozenset(ELEMENTS) - {"C", "H", "O"}
_BY_WEIGHING = {"Water", "Solids"}  # these follow from the weights, so none of it is 0


@frozen
class FeedPoint:
    """Where a material enters, and what the user has said of it."""

    planning: Planning
    node: str
    place: Place
    answers: Answers
    is_analysis: bool = False  # its typed fractions were not written for this diagram


def completed_sample(
    sample: Material, material: str, only: Collection[str], feed: FeedPoint
) -> tuple[Material, Gaps]:
    """The sample with what the program wants derived from it, and the gaps where that was not possible."""
    request = feed.planning.request
    fractions = {name: sample.fractions[name] for name in only or sample.fractions}
    volumes = [name for name, unit in sample.units.items() if unit == "Nm3"]
    found = {name: _derivation(name, given, volumes, feed) for name, given in fractions.items()}
    _note_gas_origin({name: each.known for name, each in found.items()}, volumes, feed)
    wanted = request.demands.wanted
    in_some_rows = {name for amounts in sample.fractions.values() for name in amounts}
    missed = (request.demands.missed | request.analysed) & CATALOGUE.keys()
    missed |= in_some_rows | request.demands.insisted
    # A column that is filled for some fractions is filled for all that it can be.
    wanted |= missed - {"VS", "Ash", "Solids"}
    # Total carbon that an answer has divided would pass unchanged through nodes that act on its origins.
    is_divided = "C" not in request.demands.wanted and _is_all_carbon_divided(found.values())
    if is_divided:
        wanted = (wanted - {"C"}) | {"C_bio", "C_fossil"}
    solid = (name for name, each in found.items() if each.has_analysis and not _gases(each.given, volumes))
    dry = [name for name in solid if "Water" not in fractions[name]]
    if dry and "Water" in request.demands.read:
        _note(feed, "assumed", "The moisture is not given, so it is taken to be dry", dry)
    gaps = _note_and_find_gaps(found, material, wanted, missed, feed)
    completed = with_derived(sample, found, wanted)
    return completed.without("C") if is_divided else completed, gaps


def _is_all_carbon_divided(derivations: Collection[Derivation]) -> bool:
    """Whether carbon has been divided by origin, and no fraction is left with only its total."""
    if not any(each.divides_carbon for each in derivations):
        return False
    return not any(each.lacks("C_bio") and not each.lacks("C") for each in derivations)


def _gases(amounts: Mapping[str, float], volumes: Collection[str]) -> list[str]:
    """The volumes of a fraction that is a gas, if it does not give the origin of its carbon."""
    if weight(amounts, DRY_MATTER) or not amounts.keys().isdisjoint(ORIGIN_COLUMNS):
        return []
    return [name for name in volumes if name in amounts]


def _derivation(
    fraction: str, given: Mapping[str, float], volumes: Collection[str], feed: FeedPoint
) -> Derivation:
    """A gas is described only on request, since a diagram may work out its weight and heat for itself."""
    demands = feed.planning.request.demands
    answers = answers_for(fraction, feed.answers)
    is_needed = not demands.insisted.isdisjoint(("Energy", *ORIGIN_COLUMNS))
    is_answered = ORIGIN in answers and not demands.read.isdisjoint(ORIGIN_COLUMNS)
    if not (is_needed or is_answered):
        return Derivation(given, answers)
    gases = _gases(given, volumes)
    unknown = [name for name in gases if name not in GASES]
    if unknown:
        message = (
            f"{fractions_named([fraction])}: The heating value of {listing(unknown)} is not known. "
            f"Name each gas as one of {', '.join(GASES)}, or give Gas [kg], Energy [MJ], C_bio and C_fossil."
        )
        raise MatterflowError(error(feed.place, message))
    return Derivation(given, answers, gases)


def _note_gas_origin(
    fractions: Mapping[str, Mapping[str, float]], volumes: Collection[str], feed: FeedPoint
) -> None:
    demands = feed.planning.request.demands
    if "C_fossil" not in demands.read | demands.handled | demands.of_templates:
        return
    with_carbon = [name for name in volumes if name in GASES and GASES[name].carbon_atoms]
    untold = [name for name, amounts in fractions.items() if _gases(amounts, with_carbon)]
    if untold:
        note = (
            "The gas does not give the origin of its carbon, "
            "which counts as biogenic unless the diagram sets a fossil share"
        )
        _note(feed, "assumed", note, untold)


def complete_typed(cells: Cells, rows: Mapping[str, int], material: str, feed: FeedPoint) -> Gaps:
    """Adds to `cells`. A diagram types all that it needs itself, but not all that its templates may."""
    graph = feed.planning.graph
    demands = feed.planning.request.demands
    substances = feed.planning.request.substances
    expected = demands.missed if feed.is_analysis else demands.of_templates
    if feed.is_analysis or "C_fossil" in demands.of_templates:
        typed = {
            fraction: {name: _number(column[row]) for name, column in cells.items() if row in column}
            for fraction, row in rows.items()
        }
        _note_gas_origin(typed, [name for name in cells if substances[name].unit == "Nm3"], feed)
    wanted = demands.wanted & (expected | demands.insisted)
    if "C" in cells and "C_bio" not in cells and "C_fossil" not in cells:
        wanted |= demands.wanted & {"C_bio", "C_fossil"}
    if not cells.keys().isdisjoint(BIOCHEMICAL):
        wanted -= set(BIOCHEMICAL)
    # An element that is typed for some fractions only was left blank for the others.
    blank = {name for name in _TRACES & cells.keys() if len(cells[name]) < len(rows)}
    if not (wanted or blank or demands.insisted or feed.answers):
        return {}
    wanted = {name for name in wanted if name in CATALOGUE and substances[name].unit == CATALOGUE[name].unit}
    found = {}
    for fraction, row in rows.items():
        given = {name: column[row] for name, column in cells.items() if row in column}
        amounts = {name: _number(value) for name, value in given.items()}
        derivation = Derivation(amounts, answers_for(fraction, feed.answers))
        found[fraction] = derivation
        derived = _values(derivation, given, graph)
        for rule in derivation.changes(wanted):
            cells.setdefault(rule.substance, {})[row] = derived[rule.substance]
    return _note_and_find_gaps(found, material, wanted, wanted | blank | demands.insisted, feed)


def _number(value: Value) -> float:
    return math.nan if value.constant is None else float(value.constant[0, 0])


def _values(derivation: Derivation, given: Mapping[str, Value], graph: ValueGraph) -> dict[str, Value]:
    values = dict(given)
    for rule in derivation.rules:
        terms = [
            graph.multiply(values.get(name, graph.zero), graph.number(factor))
            for name, factor in rule.terms.items()
        ]
        values[rule.substance] = graph.repair(op.NONNEGATIVE, graph.sum(terms))
    return values


def _note_and_find_gaps(
    found: Mapping[str, Derivation], material: str, wanted: set[str], missed: set[str], feed: FeedPoint
) -> Gaps:
    """Notes what was derived, and gives the gaps that remain."""
    planning = feed.planning
    notes: dict[tuple[NoteKind, str], list[str]] = {}
    lacking: dict[str, int] = {}
    substances = planning.request.substances
    # A diagram that counts B in kmol does not mean boron.
    redefined = {name for name in missed & CATALOGUE.keys() if substances[name].unit != CATALOGUE[name].unit}
    missed = missed - _BY_WEIGHING - redefined
    for fraction, derivation in found.items():
        row = planning.row(material, fraction)
        for rule in derivation.noted(wanted):
            notes.setdefault((rule.kind, rule.note), []).append(fraction)
        planning.used_answers.update(rule.answer for rule in derivation.rules if rule.answer)
        unknown = missed - derivation.known.keys()
        if unknown and derivation.has_analysis:
            planning.note_incomplete(row, IncompleteFraction(feed.node, feed.place, fraction, derivation))
            for name in unknown:
                lacking[name] = lacking.get(name, 0) | 1 << row
    for (kind, note), fractions in notes.items():
        _note(feed, kind, note, fractions)
    return {name: {(name, OWN_ROW): lacking[name]} for name in sorted(lacking)}


def _note(feed: FeedPoint, kind: NoteKind, note: str, fractions: list[str]) -> None:
    message = f"{fractions_named(fractions)}: {note}."
    feed.planning.notes.append(Problem("warning", feed.place, message, kind=kind))


def fractions_named(fractions: Collection[str]) -> str:
    return f"{'Fraction' if len(fractions) == 1 else 'Fractions'} {listing(fractions)}"
