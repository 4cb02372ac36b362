"""Traces formulas: each name that one reads leads to a parameter, a result, a cell or a stream."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from engine.analysis.tracing.figures import WHOLE, Part, TraceStep, lacking_in
from engine.analysis.tracing.unfolded import UnfoldedLevel
from engine.expressions.tree import Bound, Call, TableCell, Tree, walk
from engine.frozen import frozen
from engine.model.addresses import node_location
from engine.model.diagram import Address
from engine.problems import Location
from engine.program import Formula, RunTemplate
from engine.runtime.run import ByRow, Working

if TYPE_CHECKING:
    from engine.analysis.tracing.tracer import Tracer

LAST_TIME = "The last of the times that it is worked out."


def _nothing(name: str, part: Part) -> Iterable[TraceStep]:
    return ()


@frozen
class Surroundings:
    """Where a formula stands, which gives its names their meaning.

    Attributes:
        content: Gives what the amount of a substance in the stream at hand comes from.
        local: Gives what a value that an earlier line has named comes from.
    """

    level: UnfoldedLevel
    part: Part = WHOLE
    content: Callable[[str, Part], Iterable[TraceStep]] = _nothing
    local: Callable[[str, Part], Iterable[TraceStep]] = _nothing


def valued(step: TraceStep, value: float | str | ByRow | None, part: Part) -> TraceStep:
    """A value for each fraction counts as one value where the fractions agree."""
    if value is None or isinstance(value, float | int | str):
        return replace(step, value=value, by_row={})
    by_row = part.of(value)
    distinct = set(by_row.values())
    if len(distinct) == 1:
        return replace(step, value=distinct.pop(), by_row={})
    return replace(step, value=None, by_row=by_row)


class FormulaTracer:
    def __init__(self, tracer: Tracer) -> None:
        self._tracer = tracer
        self._run = tracer.run
        self._unfolded = tracer.unfolded

    def workings(self, formula: Formula, level: UnfoldedLevel) -> list[Working]:
        """One for each time that it was worked out. Of a rolled iteration, the first and the last time."""
        found = self._run.workings.get(level.location_of(formula), ())
        return [working for working in found if working.formula == formula]

    def formula(self, title: str, formula: Formula, around: Surroundings, unit: str = "") -> TraceStep:
        workings = self.workings(formula, around.level)
        if not workings:
            location = around.level.location_of(formula)
            return TraceStep(title, None, unit, formula.source, "It was not worked out.", location)
        step = self.working(title, workings[-1], around, unit)
        *earlier, last = workings
        # A loop does not keep every pass, so equal values do not show that all were equal.
        is_repeated = any(each.value != last.value or each.substance == last.substance for each in earlier)
        if is_repeated or last.is_rolled:
            return replace(step, remark=LAST_TIME)
        return step

    def working(self, title: str, working: Working, around: Surroundings, unit: str = "") -> TraceStep:
        step = TraceStep(
            title,
            None,
            unit,
            working.formula.source.strip(),
            location=around.level.location_of(working.formula),
            sources=lambda: self._reads(working, around),
        )
        return valued(step, working.value, around.part)

    def equation(self, equation: Formula, around: Surroundings) -> TraceStep:
        location = around.level.location_of(equation)
        return TraceStep(
            "Equation",
            None,
            formula=equation.source.strip(),
            remark="The solver makes it hold.",
            location=location,
            sources=lambda: self._names_in(equation.tree, around, location),
        )

    def named(self, owner: Address, name: str) -> TraceStep:
        is_result = name in self._unfolded.level(owner).diagram.results
        return self._result(owner, name) if is_result else self._parameter(owner, name)

    def _result(self, owner: Address, name: str) -> TraceStep:
        level = self._unfolded.level(owner)
        found = self._run.templates.get(owner) or self._run
        declared = level.diagram.results[name]
        formula = level.compilation.formulas["results", name, "formula"]
        step = self.formula(".".join((*owner, name)), formula, Surroundings(level), declared.unit)
        return replace(
            step,
            value=found.results[name],
            remark=declared.description,
            incomplete=found.incomplete_results.get(name, ()),
        )

    def _parameter(self, owner: Address, name: str) -> TraceStep:
        level = self._unfolded.level(owner)
        declared = level.diagram.parameters[name]
        value = (self._run.templates.get(owner) or self._run).parameters[name]
        title = ".".join((*owner, name))
        kind = "A parameter of the template" if owner else "A parameter"
        location = (*node_location(owner), "parameters", name)
        step = TraceStep(title, value, declared.unit, "", f"{kind}. {declared.description}".strip(), location)
        if title in self._tracer.setup.parameters:
            return replace(step, remark=f"{kind}, set for this run.")
        if title in self._run.specifications:
            return replace(step, remark=f"{kind}, solved for by a specification.")
        if title in self._run.specifications:
            return replace(step, remark=f"{kind}, which the run varies until its target is met.")
        running = self._unfolded.node(owner).steps[0] if owner else None
        if isinstance(running, RunTemplate) and name in running.settings:
            around = self._tracer.streams.entering(owner)
            setting = self.formula(title, running.settings[name], around, declared.unit)
            return replace(setting, value=value, remark=f"{kind}, set on its node.")
        formula = level.compilation.formulas.get(("parameters", name, "formula"))
        if formula:
            worked = self.formula(title, formula, Surroundings(level))
            return replace(step, formula=formula.source, sources=worked.sources)
        return step

    def _reads(self, working: Working, around: Surroundings) -> Iterator[TraceStep]:
        location = around.level.location_of(working.formula)
        for tree, value in working.reads:
            written = working.formula.source[slice(*tree.span)]
            step = self._read(tree, written, around, location)
            is_read_here = not isinstance(tree, Bound) or tree.kind in (
                "content",
                "local",
                "row",
                "uncertain",
            )
            if step and is_read_here and not _is_text_cell(tree, around):
                step = valued(step, value, around.part)
            if step:
                yield step

    def _read(self, tree: Tree, written: str, around: Surroundings, location: Location) -> TraceStep | None:
        """What one name, cell or sum in a formula stands for. Those read on the spot get no value here."""
        level = around.level
        if isinstance(tree, TableCell):
            table = level.diagram.tables.get(tree.table)
            return TraceStep(
                written,
                None,
                table.units.get(tree.column, "") if table else "",
                remark=f"A cell of the table '{tree.table}'.",
                location=(*node_location(level.owner), "tables", tree.table),
                sources=lambda: self._names_in(tree.key, around, location),
            )
        if not isinstance(tree, Bound):
            whole = replace(around, part=WHOLE) if isinstance(tree, Call) else around
            return TraceStep(
                written, None, location=location, sources=lambda: self._names_in(tree, whole, location)
            )
        name = tree.parts[-1]
        node = (*level.address, *tree.parts[:-1])
        match tree.kind:
            case "parameter" | "result":
                return self.named(level.owner, name)
            case "uncertain":
                return (
                    TraceStep(written, None, remark="Its nominal value.", location=location)
                    if written
                    else None
                )
            case "inner_result":
                return self.named(node, name)
            case "node":
                return self._tracer.streams.held(node, name, WHOLE)
            case "content":
                sources = list(around.content(name, around.part))
                return TraceStep(
                    name,
                    None,
                    self._tracer.streams.unit(name),
                    remark="In the stream at this point.",
                    location=location,
                    incomplete=lacking_in(sources),
                    sources=lambda: sources,
                )
            case "local":
                return _local(name, around, location)
            case "kept":
                remark = "Kept from each pass of this node's iteration."
                return TraceStep(".".join(tree.parts), None, remark=remark, location=node_location(node))
            case "row":
                return TraceStep(
                    ".".join(tree.parts), None, remark="A cell of a table's row.", location=location
                )
        return None

    def _names_in(self, tree: Tree, around: Surroundings, location: Location) -> Iterator[TraceStep]:
        """What a sum or a key reads. Only the whole has a value, so streams are followed at once."""
        for branch in walk(tree):
            table = getattr(branch, "table", "")
            if table:
                at = (*node_location(around.level.owner), "tables", table)
                yield TraceStep(table, None, remark="A table.", location=at)
            elif isinstance(branch, Bound) and branch.kind != "row":
                step = self._read(branch, "", around, location)
                if step and branch.kind in ("content", "local") and not step.formula:
                    yield from step.sources()
                elif step:
                    yield step


def _local(name: str, around: Surroundings, location: Location) -> TraceStep:
    """A name that a line has set is that line. Any other, such as an unknown, leads to what decides it."""
    sources = list(around.local(name, around.part))
    if len(sources) == 1 and sources[0].title == name and not sources[0].unit:
        return sources[0]
    return TraceStep(name, None, location=location, sources=lambda: sources)


def _is_text_cell(tree: Tree, around: Surroundings) -> bool:
    """A run holds a text as a code, which would mean nothing to the reader."""
    tables = around.level.compilation.tables
    if isinstance(tree, TableCell):
        return tree.column in tables[tree.table].text_columns
    if isinstance(tree, Bound) and tree.kind == "row":
        return any(tree.parts[-1] in table.text_columns for table in tables.values())
    return False
