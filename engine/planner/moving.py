"""Moves a share of some fractions into another."""

from dataclasses import replace

from engine import program
from engine.kernel.graph import Column
from engine.planner import gaps
from engine.planner.expressions import ExpressionPlanner
from engine.planner.streams import Stream
from engine.problems import Place


def moved_into(step: program.Move, place: Place, stream: Stream, reader: ExpressionPlanner) -> Stream:
    """The stream after the step. `place` is that of its node."""
    planning = reader.planning
    graph = reader.graph
    streams = planning.streams
    rows = stream.rows
    into = reader.label(step.into)
    planning.occurring.add(("fraction", into))
    if step.fractions is not None:
        rows &= planning.selected(
            reader.frame, place / "fractions", "fraction", map(reader.label, step.fractions)
        )
    material = step.material and reader.label(step.material)
    share = reader.share(step.share, rows)
    steering = gaps.within(reader.lack, rows)
    sources: dict[int, int] = {}  # by target row, the rows that move into it
    for (own, _), index in list(planning.rows.items()):
        if rows >> index & 1:
            target = planning.row(material or own, into)
            sources[target] = sources.get(target, 0) | 1 << index
    arriving: list[tuple[str, Column]] = []
    arriving_gaps: gaps.Gaps = {}
    for target, taken in sources.items():
        moved = streams.scaled(stream, graph.multiply(share, graph.numeric(graph.row_mask(taken))))
        there = graph.numeric(graph.row_mask(1 << target))
        arriving += [(name, Column(streams.total(moved, name), there)) for name in moved.columns]
        moved = moved.steered(gaps.within(steering, taken), source=stream)
        pooled = {name: gaps.pooled(lack, 1 << target) for name, lack in moved.gaps.items()}
        arriving_gaps = gaps.merged(arriving_gaps, pooled)
    kept = graph.subtract(graph.one, graph.multiply(share, graph.numeric(graph.row_mask(rows))))
    staying = streams.scaled(stream, kept).steered(steering, source=stream)
    return replace(streams.added(staying, arriving), gaps=gaps.merged(staying.gaps, arriving_gaps))
