"""Reads the impacts off a plain run, and warns of flows that were probably meant to count."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

from engine.impacts.assessment import Contribution, FunctionalUnit, Impact, Unmatched
from engine.impacts.cost import is_money, is_product
from engine.impacts.section import Reference, score_name
from engine.kernel.graph import Value
from engine.model.exchange import Exchange, Lacking
from engine.planner.factor_values import BookingGroup
from engine.planner.gaps import names_in
from engine.planner.impacts import Scoring
from engine.problems import Place, Problem, listing, warning
from engine.runtime.factor_gaps import gap_warnings, incomplete_scores
from engine.runtime.factor_overrides import missed_factors, overridden_factors
from engine.runtime.missing_factors import NO_PRICE, hint
from engine.runtime.run import Run

NumberOf = Callable[[Value], float]  # what a planned value came to in this run
# A share, a temperature or a yield is the same for any size of plant, so only these are divided.
_AMOUNT = re.compile(
    r"(?:[nµmkMGT]?(?:g|t|J|Wh|mol|[lL])|N?m[23²³]|tkm|ha|EUR|USD|DKK|GBP)(?!\w)(?!.*(?:/|%|\bper\b|-1))"
)


def with_impacts(run: Run, scoring: Scoring, given: Collection[str], number: NumberOf) -> Run:
    """`given` names the parameters that this run sets."""
    section = scoring.section
    process = _that_ran(scoring.process, number)
    counterfactual = _that_ran(scoring.counterfactual, number)
    impacts = {}
    for category, unit in section.categories.items():
        method = section.method_of(category)
        scaled_by = None if section.is_cost(category) else method
        unmatched = _unmatched(scoring, process, category, run.inventory, number)
        for found in _unmatched(scoring, counterfactual, category, (), number):
            unmatched.append(replace(found, in_counterfactual=True))
        impacts[category] = Impact(
            unit=unit,
            method=method.name if method else "",
            total=number(scoring.scores[category]),
            contributions=_contributions(process, category, run.exchanges, number),
            counterfactual_contributions=_contributions(counterfactual, category, (), number),
            without_factor=tuple(unmatched),
            normalisation=scaled_by.normalisation.get(category) if scaled_by else None,
            weight=scaled_by.weights.get(category) if scaled_by else None,
            **{name: number(scoring.scores[score_name(category, name)]) for name in section.measures},
        )
    counted = [group for group in (*process, *counterfactual) if _has_amount(group, number)]
    run = replace(run, impacts=impacts, incomplete_impacts=incomplete_scores(section, counted))
    if section.reference and scoring.reference:
        lacking = names_in([scoring.reference_lack])
        per_unit = _per_unit(run, section.reference, number(scoring.reference), lacking)
        run = replace(run, functional_unit=per_unit)
    if scoring.missed is None:
        scoring.missed = list(missed_factors(section, [*scoring.process, *scoring.counterfactual]))
    problems = (
        *_warnings(run, [*process, *counterfactual]),
        *gap_warnings(counted),
        *scoring.missed,
        *overridden_factors(section, [*process, *counterfactual], given),
    )
    return replace(run, problems=(*run.problems, *problems))


def _that_ran(groups: Sequence[BookingGroup], number: NumberOf) -> list[BookingGroup]:
    """With the bookings that might have run, had the material given more."""
    active = (
        replace(group, bookings=[each for each in group.bookings if each.is_in_doubt or number(each.active)])
        for group in groups
    )
    return [group for group in active if group.bookings]


def _has_amount(group: BookingGroup, number: NumberOf) -> bool:
    return any(booking.lack or number(booking.amount) for booking in group.bookings)


def _contributions(
    groups: Sequence[BookingGroup], category: str, exchanges: Sequence[Exchange], number: NumberOf
) -> tuple[Contribution, ...]:
    """One for each flow at each node, or several where its factor changes from pass to pass."""
    of_run = [(each.flow, each.compartment, each.unit, each.node) for each in exchanges]
    found: dict[object, Contribution] = {}
    for group in groups:
        if category not in group.factors:
            continue
        applied = group.factors[category]
        choice = applied.choice
        factor = number(applied.value)
        factor_lacks = names_in([applied.lack])
        for booking in group.bookings:
            key = (booking.flow, booking.compartment, booking.unit, booking.node)
            amount = number(booking.amount)
            lacking = names_in([booking.lack])
            if earlier := found.get((key, factor, factor_lacks)):
                amount += earlier.exchange.amount
                lacking = tuple(sorted({*lacking, *earlier.exchange.incomplete}))
            exchange = Exchange(
                booking.flow, booking.compartment, amount, booking.unit, booking.node, lacking
            )
            found[key, factor, factor_lacks] = Contribution(
                exchange, factor, choice.source, choice.owner, choice.provider, factor_lacks
            )
    order = {key: position for position, key in enumerate(of_run)}

    def position(contribution: Contribution) -> int:
        exchange = contribution.exchange
        return order.get((exchange.flow, exchange.compartment, exchange.unit, exchange.node), 0)

    return tuple(sorted(found.values(), key=position))


def _unmatched(
    scoring: Scoring,
    groups: Sequence[BookingGroup],
    category: str,
    inventory: Sequence[Exchange],
    number: NumberOf,
) -> list[Unmatched]:
    """One for each flow, with as much of it as has no factor."""
    of_run = {(each.flow, each.compartment, each.unit): each for each in inventory}
    found: dict[object, Unmatched] = {}
    for group in groups:
        first = group.bookings[0]
        # Money has no impacts, and an emission seldom has a price.
        if scoring.section.is_cost(category):
            could_count = is_product(first.compartment)
        else:
            could_count = not (is_money(first.compartment) and scoring.section.currency)
        if category in group.factors or not could_count:
            continue
        key = (first.flow, first.compartment, first.unit)
        amount = sum(number(booking.amount) for booking in group.bookings)
        if category not in group.hints:
            group.hints[category] = hint(scoring.section, group, category)
        advice = group.hints[category]
        if key in found:
            amount += found[key].exchange.amount
            advice = found[key].hint or advice
        exchange = of_run.get(key) or Exchange(first.flow, first.compartment, 0, first.unit)
        found[key] = Unmatched(replace(exchange, amount=amount), advice)
    return list(found.values())


def _warnings(run: Run, groups: Sequence[BookingGroup]) -> Iterator[Problem]:
    """Each stands at the first node whose exchange lacks the factor."""
    places: dict[tuple[str, str, str], Place] = {}
    for group in groups:
        first = group.bookings[0]
        for category in run.impacts.keys() - group.factors.keys():
            places.setdefault((first.flow, first.compartment, category), first.place)
    doubts: dict[tuple[str, str, str], dict[str, None]] = {}
    for category, impact in run.impacts.items():
        for found in impact.without_factor:
            if found.hint and found.exchange.amount:
                key = found.exchange.flow, found.exchange.compartment, found.hint
                doubts.setdefault(key, {})[category] = None
    for (flow, compartment, advice), categories in doubts.items():
        lacking = "price" if advice == NO_PRICE else "factor"
        left_out = f"is left out of {listing(categories, 4)}"
        message = f"'{flow}' ({compartment}) has no {lacking}, and {left_out}. {advice}"
        yield warning(places[flow, compartment, next(iter(categories))], message)


def _per_unit(run: Run, reference: Reference, amount: float, lacking: Lacking) -> FunctionalUnit:
    return FunctionalUnit(
        amount,
        reference.unit,
        reference.description,
        tuple(replace(exchange, amount=exchange.amount / amount) for exchange in run.inventory),
        {
            name: value / amount
            for name, value in run.results.items()
            if _AMOUNT.match(reference.result_units[name])
        },
        {
            name: {substance: value / amount for substance, value in output.total.items()}
            for name, output in run.outputs.items()
        },
        lacking,
    )
