"""What a run says of all that it was never given: its question, or the marks on its figures."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

from engine.impacts.section import WORD, score_name
from engine.kernel.graph import Value
from engine.model.answers import DEGRADABLE, ORIGIN, split_key
from engine.model.exchange import Lacking
from engine.model.questions import how_to_answer, question
from engine.model.substances import BIOCHEMICAL
from engine.planner import gaps
from engine.planner.factor_values import BookingGroup
from engine.planner.feed_completion import fractions_named
from engine.planner.plan import Plan
from engine.planner.record import Check
from engine.planner.state import IncompleteFraction, Planning
from engine.problems import TOP, Problem, listing, warning
from engine.runtime.contents import Contents, Lazy
from engine.runtime.factor_gaps import incomplete_scores
from engine.runtime.run import Run

Key = TypeVar("Key")
_WORDS = {"C": "carbon", ORIGIN: "the carbon's origin", DEGRADABLE: "the degradable carbon"}


def asking(check: Check, fault: str, planning: Planning) -> Problem:
    """The error of a check that read something unknown. `fault` is its own message, if it has one."""
    by_key: dict[str, dict[IncompleteFraction, None]] = {}
    substances: dict[str, list[str]] = {}
    for substance, rows in gaps.sources(check.lack).items():
        for row, source in planning.sources.items():
            if rows >> row & 1:
                key = source.derivation.key_to(substance)
                by_key.setdefault(key, {})[source] = None
                substances.setdefault(key, []).append(substance)
    # The easiest question comes first, and its answer may make the others needless.
    keys = sorted(by_key, key=lambda key: (key != ORIGIN, key in BIOCHEMICAL))
    named = [_with_substances(key, substances[key]) for key in keys]
    key = keys[0]
    sources = by_key[key]
    asked = question(
        key, dict.fromkeys(each.fraction for each in sources), dict.fromkeys(each.node for each in sources)
    )
    message = f"{fractions_named(asked.fractions)}: {named[0]} was never given. {asked.text} "
    message += how_to_answer(asked)
    if len(named) > 1:
        message += f" Also missing: {', '.join(named[1:9])}."
    if fault:
        return Problem("error", check.place, f"{fault} {message}", check.span, asked)
    return Problem("error", next(iter(sources)).place, message, question=asked)


def _with_substances(key: str, substances: list[str]) -> str:
    if set(substances) == {key}:
        return key
    names = ", ".join(dict.fromkeys(substances))
    return f"{_WORDS[key]} ({names})" if key in _WORDS else f"{key} (for {names})"


def with_marks(run: Run, plan: Plan, contents: Contents) -> Run:
    """The outputs and the exchanges have their marks already."""
    planning = plan.planning
    record = plan.record
    problems = (*run.problems, *_idle_answers(planning))
    if not planning.sources:
        return replace(run, problems=problems)
    results = {name: gaps.names_in([planning.result_lacks[name,]]) for name in run.results}
    accounted = [*record.entered, *plan.outputs.values(), *record.emitted, *record.degraded]
    ledger = contents.marks(accounted)
    run = replace(
        run,
        incomplete_results={name: lacking for name, lacking in results.items() if lacking},
        incomplete_impacts=_merged(dict(_incomplete_impacts(run)), run.incomplete_impacts),
        incomplete_balances={
            name: gaps.names_in([each.lack]) for name, each in plan.balances.items() if each.lack
        },
        incomplete_ledger=Lazy(lambda: [name for name in ledger if name in run.ledger], ledger.__getitem__),
    )
    if is_unfamiliar(planning, bool(plan.readings)):
        problems += (*_spared_notes(planning), *_incomplete_warning(run))
    return replace(run, problems=problems)


def incomplete_quantities(plan: Plan) -> dict[tuple[str, ...], Lacking]:
    """The results, scores and output amounts that are incomplete in any of the plan's samples."""
    return _merged(_lacking_substances(plan), _lacking_factors(plan))


def _merged(first: Mapping[Key, Lacking], second: Mapping[Key, Lacking]) -> dict[Key, Lacking]:
    return {key: (*first.get(key, ()), *second.get(key, ())) for key in (*first, *second)}


def _lacking_factors(plan: Plan) -> dict[tuple[str, ...], Lacking]:
    if not plan.impacts:
        return {}
    section = plan.impacts.section
    zero = plan.planning.graph.zero
    groups = (*plan.impacts.process, *plan.impacts.counterfactual)
    counted = [group for group in groups if any(each.amount is not zero for each in group.bookings)]
    return {
        (WORD, score_name(category, measure)): lacking
        for category, lacking in incomplete_scores(section, counted).items()
        for measure in ("", *section.measures)
    }


def _lacking_substances(plan: Plan) -> dict[tuple[str, ...], Lacking]:
    planning = plan.planning
    if not planning.sources:
        return {}
    lacks: dict[tuple[str, ...], gaps.Lack] = {
        ("results", name): planning.result_lacks[name,] for name in plan.results
    }
    for name, stream in plan.outputs.items():
        if stream.doubt or stream.reached is not planning.graph.no:
            for substance, lack in planning.streams.lacks(stream).items():
                lacks["outputs", name, substance] = lack
    if plan.impacts:
        groups = (*plan.impacts.process, *plan.impacts.counterfactual)
        for category in plan.impacts.section.categories:
            of_groups = (_score_lack(group, category, planning.graph.zero) for group in groups)
            lack = gaps.joined(plan.impacts.reference_lack, *of_groups)
            for measure in ("", *plan.impacts.section.measures):
                lacks[WORD, score_name(category, measure)] = lack
    return {quantity: gaps.names_in([lack]) for quantity, lack in lacks.items() if lack}


def _score_lack(group: BookingGroup, category: str, zero: Value) -> gaps.Lack:
    """A known zero, as the amount or as the factor, makes up for what the other lacks."""
    factor = group.factors.get(category)
    if factor is None or (factor.value is zero and not factor.lack):
        return gaps.NOTHING
    counted = [booking for booking in group.bookings if booking.lack or booking.amount is not zero]
    if not counted:
        return gaps.NOTHING
    return gaps.joined(factor.lack, *(booking.lack for booking in counted))


def is_unfamiliar(planning: Planning, has_tests: bool) -> bool:
    """Where a diagram's tests run on this very material, its author has seen what it lacks."""
    return planning.has_new_material or not has_tests


def _incomplete_impacts(run: Run) -> Iterator[tuple[str, Lacking]]:
    of_unit = run.functional_unit.incomplete if run.functional_unit else ()
    for category, impact in run.impacts.items():
        if lacking := {*impact.never_given, *of_unit}:
            yield category, tuple(sorted(lacking))


def _spared_notes(planning: Planning) -> Iterator[Problem]:
    """A figure that a diagram works out without a substance is complete, but rests on an assumption."""
    by_rows: dict[int, list[str]] = {}
    for substance, rows in gaps.sources(planning.spared).items():
        by_rows.setdefault(rows, []).append(substance)
    for rows, substances in by_rows.items():
        sources = [source for row, source in planning.sources.items() if rows >> row & 1]
        fractions = fractions_named([source.fraction for source in sources])
        message = (
            f"{fractions}: The material does not give {', '.join(substances)}, "
            "so the diagram takes another route or assumes a value."
        )
        yield Problem("warning", sources[0].place, message, kind="assumed")


def _incomplete_warning(run: Run) -> Iterator[Problem]:
    figures = {
        **dict(_incomplete_impacts(run)),
        **run.incomplete_results,
        **{exchange.flow: exchange.incomplete for exchange in run.inventory if exchange.incomplete},
    }
    if run.functional_unit and run.functional_unit.incomplete:
        figures = {f"everything per {run.functional_unit.unit}": run.functional_unit.incomplete, **figures}
    if figures:
        lacking = sorted({name for names in figures.values() for name in names})
        message = (
            f"The material does not give {listing(lacking, 12)} for every fraction, "
            f"so these figures are incomplete: {listing(figures, 12)}."
        )
        yield Problem("warning", TOP / "nodes", message, kind="incomplete")


def _idle_answers(planning: Planning) -> Iterator[Problem]:
    for text in planning.request.answers:
        _, key = split_key(text)
        if key not in planning.used_answers:
            message = f"'{text}' changes nothing: an assumption only fills what the material does not give."
            yield warning("assume", message)
