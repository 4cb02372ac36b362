"""Which rows of a result table rest on something that the material never gave."""

from __future__ import annotations

from collections.abc import Iterator

from engine.analysis.quantities import label, of_quantity
from engine.export.run_data import RunData
from engine.model.diagram import Address, Graph
from engine.model.exchange import FACTOR_FOR, PRICE_FOR, Exchange, Lacking
from engine.runtime.run import Run

WORD = "incomplete"
Subject = tuple[str, ...]
# For each table, the columns that say what a row is about.
SUBJECTS = {
    "results": ("name",),
    "uncertainty": ("name",),
    "kept": ("name",),
    "by_pass": ("name",),
    "impacts": ("category",),
    "outputs": ("node", "substance"),
    "fractions": ("node", "material", "fraction", "substance"),
    "flows": ("node", "to", "substance"),
    "ledger": ("substance",),
    "balances": ("name",),
    "inventory": ("flow", "compartment", "unit"),
    "without_factor": ("flow", "compartment", "unit"),
    "exchanges": ("flow", "compartment", "unit", "node"),
    "contributions": ("flow", "compartment", "unit", "node"),
    "counterfactual": ("flow", "compartment", "unit"),
}


def never_given(substances: Lacking) -> str:
    """Why a figure is incomplete, as in "Hg was never given". Empty if it is complete."""
    names = dict.fromkeys(substances)
    if not names:
        return ""
    return f"{in_words(substances)} {'was' if len(names) == 1 else 'were'} never given"


def in_words(lacking: Lacking, most_products: int = 100) -> str:
    """Such as "Hg, factors for Diesel; Heat". A product's name may hold a comma."""
    names = list(dict.fromkeys(lacking))
    parts = [name for name in names if not name.startswith((FACTOR_FOR, PRICE_FOR))]
    for start, plural in ((FACTOR_FOR, "factors for "), (PRICE_FOR, "prices for ")):
        products = [name.removeprefix(start) for name in names if name.startswith(start)]
        if len(products) > most_products:
            parts.append(f"{plural}{len(products)} products")
        elif products:
            parts.append((plural if len(products) > 1 else start) + "; ".join(products))
    return ", ".join(parts)


def lacking_by_subject(run_data: RunData, table: str) -> dict[Subject, Lacking]:
    """Only the subjects that are incomplete."""
    merged: dict[Subject, Lacking] = {}
    for subject, lacking in _marks(run_data, table):
        if lacking:
            merged[subject] = tuple(dict.fromkeys([*merged.get(subject, ()), *lacking]))
    return merged


def _marks(run_data: RunData, table: str) -> Iterator[tuple[Subject, Lacking]]:
    run = run_data.run
    if table == "results":
        yield from (((name,), lacking) for name, lacking in run.incomplete_results.items())
    elif table == "impacts":
        yield from (((name,), lacking) for name, lacking in run.incomplete_impacts.items())
    elif table == "uncertainty" and run_data.uncertainty:
        yield from (((label(each),), of_quantity(run, each)) for each in run_data.uncertainty.statistics)
    elif table in ("kept", "by_pass"):
        yield from (((name,), kept.incomplete) for name, kept in run.kept.items())
    elif table == "outputs":
        for node, content in run.outputs.items():
            yield from (((node, name), lacking) for name, lacking in content.incomplete.items())
    elif table == "fractions":
        for node, content in run.outputs.items():
            for row, cells in content.incomplete_cells.items():
                yield from (((node, *row, name), lacking) for name, lacking in cells.items())
    elif table == "flows":
        yield from _of_flows(run, run_data.diagram.graph, ())
    elif table == "balances":
        yield from (((name,), lacking) for name, lacking in run.incomplete_balances.items())
    elif table == "ledger":
        yield from (((name,), lacking) for name, lacking in run.incomplete_ledger.items())
    elif table in ("inventory", "without_factor"):
        yield from ((_flow(exchange), exchange.incomplete) for exchange in run.inventory)
    elif table in ("exchanges", "contributions"):
        for exchange in run.exchanges:
            yield (*_flow(exchange), ".".join(exchange.node)), exchange.incomplete
    elif table == "counterfactual":
        for impact in run.impacts.values():
            for each in impact.counterfactual_contributions:
                yield _flow(each.exchange), each.exchange.incomplete


def lacking_by_factor(run: Run, table: str) -> dict[Subject, Lacking]:
    """The incomplete factors in a table, by the category and the subject of their rows."""
    marks = {}
    for category, impact in run.impacts.items():
        if table == "contributions":
            for each in impact.contributions:
                if each.incomplete_factor:
                    marks[category, *_flow(each.exchange), ".".join(each.exchange.node)] = (
                        each.incomplete_factor
                    )
        elif table == "counterfactual":
            for each in impact.counterfactual_contributions:
                if each.incomplete_factor:
                    marks[category, *_flow(each.exchange)] = each.incomplete_factor
    return marks


def _flow(exchange: Exchange) -> Subject:
    return exchange.flow, exchange.compartment, exchange.unit


def _of_flows(run: Run, graph: Graph, level: Address) -> Iterator[tuple[Subject, Lacking]]:
    for index, flow in enumerate(graph.flows):
        if content := run.streams.flows.get((level, index)):
            ends = [".".join((*level, end)) for end in (flow.source, flow.target)]
            yield from (((*ends, name), lacking) for name, lacking in content.incomplete.items())
    for name, node in graph.nodes.items():
        yield from _of_flows(run, node.graph, (*level, name))
