"""Turns an expression into planned values, with the checks that go with it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, reduce
from typing import NoReturn

import numpy as np

from engine.expressions.tree import (
    Call,
    RowSum,
)
from engine.kernel import operations as op
from engine.kernel.execution import Evaluation
from engine.kernel.graph import Value
from engine.planner import gaps
from engine.planner.expression_walk import NotedExpression, PlannedExpression
from engine.planner.gaps import NOTHING, Lack
from engine.planner.record import Check, Shown
from engine.planner.state import Frame, Instance, NeedsValues
from engine.planner.streams import Stream
from engine.problems import MatterflowError, Place, Span, error
from engine.program import Formula, Label

SLACK = 1e-10  # of a share: how far past 0 or 100 % rounding may go


class ExpressionPlanner:
    """Plans expressions against one stream. The planner's other modules call it a reader.

    Faults count only in the active samples, and only in the fractions that hold something.

    Attributes:
        stream: What substance names refer to. It follows a node's steps.
        entering: The stream before those steps. It decides which fractions hold anything.
        active: The samples in which the expressions are evaluated at all.
        locals: Iteration variables, a solver's unknowns, and names that earlier steps have set.
        substance: What the word `substance` stands for in a flow's amount.
        guarded: Whether faults are checked. They are not for a solver's trial values.
        results: The diagram's results that are planned already, by address and name, and by mask.
        vanishing: Values that are known to be zero in every empty fraction.
        lack: What the expression last read depends on but was never given.
        local_lacks: The same for each of the locals.
    """

    def __init__(self, frame: Frame, stream: Stream, active: Value | None = None) -> None:
        self.frame = frame
        self.planning = frame.planning
        self.graph = frame.planning.graph
        self.stream = stream
        self.entering = stream
        self.active = stream.reached if active is None else active
        self.locals = dict(frame.locals)
        self.substance = ""
        self.guarded = True
        self.results: dict[tuple[tuple[str, ...], Value], Value] = {}
        self.vanishing = {self.graph.zero}
        self.lack = NOTHING
        self.local_lacks: dict[str, Lack] = {}

    @cached_property
    def held(self) -> Value:
        """One in the fractions that hold anything, and zero in the others."""
        return self.graph.numeric(self.planning.streams.held(self.entering))

    def number(self, formula: Formula) -> Value:
        """One number for the whole stream, in which a substance's name means its total."""
        return self.read(formula, self.active, per_row=False)

    def truth(self, formula: Formula) -> Value:
        return self.graph.truth(self.number(formula))

    def row_mask(self, rows: int = gaps.EVERY_ROW) -> Value:
        return self.graph.both(self.active, self.graph.row_mask(self.entering.rows & rows))

    def each(self, formula: Formula) -> Value:
        """A number for each fraction. Empty fractions get some finite value."""
        return self.read(formula, self.row_mask(), per_row=True)

    def amounts(self, formula: Formula) -> Value:
        """A number for each fraction, and zero in the empty ones."""
        return self.only_held(self.each(formula))

    def only_held(self, value: Value) -> Value:
        if value not in self.vanishing:
            value = self.graph.multiply(value, self.held)
            self.vanishing.add(value)
        return value

    def share(self, formula: Formula, rows: int = gaps.EVERY_ROW) -> Value:
        """A percentage per fraction, as a share of 1."""
        mask = self.row_mask(rows)
        percent = self.read(formula, mask, per_row=True, guard=False)
        share = self.graph.percent(percent)
        safe = self.graph.repair(op.PORTION, share)

        def message(value: float) -> str:
            return f"The percentage is {value:.10g}, but must lie between 0 and 100"

        self.check(
            self.graph.repaired(share, safe, mask, SLACK), formula.place, message, percent, per_row=True
        )
        return safe

    def label(self, label: Label) -> str:
        if isinstance(label, str):
            return label
        code = self.number(label).constant
        if code is None:
            self.refuse_varying_name(label.place)
        return self.planning.texts[int(code.item())]

    def refuse_varying_name(self, place: Place) -> NoReturn:
        if self.planning.can_fix_values:
            raise NeedsValues
        message = "A name cannot change from sample to sample, or within a recycle. Use conditional flows."
        raise MatterflowError(error(self.frame.instance.place(place), message))

    def read(self, formula: Formula, mask: Value, per_row: bool, guard: bool = True) -> Value:
        self.lack = NOTHING
        is_shown = self.guarded and self.planning.request.plain
        expression = (NotedExpression if is_shown else PlannedExpression)(self, formula, per_row)
        value = self.graph.numeric(expression.value(formula.tree, mask))
        if guard and isinstance(formula.tree, Call | RowSum):
            value = self.finite(value, mask, formula.place, "The result is too large", None, per_row)
        if isinstance(expression, NotedExpression):
            rows = self.entering.rows if per_row else 0
            shown = Shown(
                value, formula.is_text, self.active, rows, formula, expression.reads, self.substance
            )
            location = (*self.frame.instance.location, *formula.place.path)
            self.frame.record.shown.setdefault(location, []).append(shown)
        return value

    def finite(
        self, value: Value, mask: Value, place: Place, fault: str, span: Span | None, per_row: bool
    ) -> Value:
        """The value with zero for infinity and NaN, and a check that reports those within the mask."""
        if not self.guarded or value.is_bounded:
            return value
        safe = self.graph.repair(op.FINITE, value)
        self.check(self.graph.repaired(value, safe, mask), place, fault, span=span, per_row=per_row)
        if value in self.vanishing:
            self.vanishing.add(safe)
        return safe

    def check(
        self,
        test: Value,
        place: Place,
        message: str | Callable[[float], str],
        detail: Value | None = None,
        span: Span | None = None,
        per_row: bool = False,
    ) -> None:
        if test is not self.graph.no and self.guarded:
            columns = self.entering.columns
            if self.substance:
                columns = {self.substance: columns[self.substance]}
            confirm = holding(Stream(columns, self.entering.reached)) if per_row else None
            self.frame.check(Check(test, place, message, detail, span, confirm, lack=self.lack))

    def result(self, instance: Instance, name: str, mask: Value) -> Value:
        mask = self.graph.any_row(mask)
        key = (*instance.address, name)
        # Known for all samples, or for just these.
        value = self.results.get((key, self.graph.yes)) or self.results.get((key, mask))
        if value:
            return value
        outer = self.frame
        frame = Frame(self.planning, instance, outer.record, instance.address, outer.sources, {}, outer.doubt)
        inner = ExpressionPlanner(frame, self.planning.streams.empty, mask)
        inner.results = self.results
        value = inner.number(instance.module.results[name])
        self.results[key, mask] = value
        self.planning.result_lacks[key] = inner.lack
        frame.ask(self.planning.undivided_carbon(inner.lack), mask)
        return value


def holding(stream: Stream) -> Callable[[Evaluation], op.Array]:
    """For a check's `confirm`: the cells in which the stream holds anything."""

    def confirm(arrays: Evaluation) -> op.Array:
        filled = (arrays[share] * arrays[composition] != 0 for share, composition in stream.columns.values())
        return reduce(np.logical_or, filled, op.NO)

    return confirm
