"""The part of a run that took place inside one template node."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from engine.impacts.assessment import Impact
from engine.model.addresses import node_location
from engine.model.diagram import Address
from engine.model.exchange import Exchange
from engine.runtime.contents import Lazy
from engine.runtime.run import Run, Snapshot

Item = TypeVar("Item")
Name = TypeVar("Name")


def run_inside(run: Run, node: Address, outputs: tuple[str, ...]) -> Run:
    """With addresses as the template's own diagram has them. It has no ledger, loops or functional unit."""
    inner = run.templates.get(node)
    if inner is None:
        return Run(substances=run.substances)
    streams = _streams_inside(run.streams, node)
    exchanges = tuple(_rebased(each, node) for each in run.exchanges if _is_inside(each.node, node))
    impacts = {category: _impact_inside(impact, node) for category, impact in run.impacts.items()}
    incomplete_impacts = {name: impact.never_given for name, impact in impacts.items() if impact.never_given}
    return Run(
        substances=run.substances,
        parameters=inner.parameters,
        outputs={name: streams.nodes[name,] for name in outputs if (name,) in streams.nodes},
        results={name: value for name, value in inner.results.items() if value is not None},
        inventory=_summed(exchanges),
        exchanges=exchanges,
        streams=streams,
        values=_under(run.values, node_location(node)),
        impacts=impacts,
        incomplete_results=inner.incomplete_results,
        incomplete_impacts=incomplete_impacts,
        templates=_under(run.templates, node),
    )


def _is_inside(address: tuple[Name, ...], node: tuple[Name, ...]) -> bool:
    return len(address) > len(node) and address[: len(node)] == node


def _under(
    items: Mapping[tuple[Name, ...], Item], prefix: tuple[Name, ...]
) -> Mapping[tuple[Name, ...], Item]:
    def keys() -> dict[tuple[Name, ...], None]:
        return dict.fromkeys(key[len(prefix) :] for key in items if _is_inside(key, prefix))

    return Lazy(keys, lambda key: items[*prefix, *key])


def _streams_inside(streams: Snapshot, node: Address) -> Snapshot:
    depth = len(node)
    flows = {
        (level[depth:], index): (level, index) for level, index in streams.flows if level[:depth] == node
    }
    return Snapshot(
        nodes=_under(streams.nodes, node),
        flows=Lazy(flows.keys, lambda flow: streams.flows[flows[flow]]),
        unrouted=_under(streams.unrouted, node),
        idle_nodes=frozenset(address[depth:] for address in streams.idle_nodes if _is_inside(address, node)),
        disabled_flows=frozenset(flow for flow, outer in flows.items() if outer in streams.disabled_flows),
    )


def _rebased(exchange: Exchange, node: Address) -> Exchange:
    return replace(exchange, node=exchange.node[len(node) :])


def _summed(exchanges: tuple[Exchange, ...]) -> tuple[Exchange, ...]:
    sums: dict[tuple[str, str, str], Exchange] = {}
    for exchange in exchanges:
        key = (exchange.flow, exchange.compartment, exchange.unit)
        earlier = sums.get(key, replace(exchange, amount=0.0, node=()))
        lacking = tuple(dict.fromkeys((*earlier.incomplete, *exchange.incomplete)))
        sums[key] = replace(earlier, amount=earlier.amount + exchange.amount, incomplete=lacking)
    return tuple(sums.values())


def _impact_inside(impact: Impact, node: Address) -> Impact:
    contributions = tuple(
        replace(each, exchange=_rebased(each.exchange, node))
        for each in impact.contributions
        if _is_inside(each.exchange.node, node)
    )
    total = sum((each.score for each in contributions), 0.0)
    return Impact(impact.unit, impact.method, total, contributions, (), ())
