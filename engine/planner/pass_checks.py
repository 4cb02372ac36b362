"""Turns the checks of one rolled pass into those of all passes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle

import numpy as np

from engine.kernel.execution import Evaluation
from engine.kernel.graph import Value, ValueGraph
from engine.kernel.loop import Fault
from engine.kernel.operations import NO, Array, Operation
from engine.planner.record import Check


def confirmed_fault(check: Check, graph: ValueGraph) -> Fault:
    """For a loop. It has to confirm a fault at once, since a pass's arrays are gone after the pass."""
    confirm = check.confirm
    numbers = [check.detail or graph.zero, *check.figures]
    if confirm is None:
        return Fault(check.test, numbers)
    read = check.read_by_confirm()

    def compute(test: Array, *arrays: Array) -> Array:
        if test is NO or not test.any():
            return NO
        return test & confirm(Evaluation(dict(zip(read, arrays, strict=True))))

    operation = Operation("confirmed", compute, lambda *_: (0, 1), is_truth=True, only_reads=True)
    return Fault(graph.apply(operation, check.test, *read), numbers)


def checks_of_loop(checks: Sequence[Check], faults: Sequence[Fault], graph: ValueGraph) -> Iterator[Check]:
    """`faults` is what the loop has made of each `confirmed_fault`."""
    # Only a check with a confirmation names fractions, so these keep one.
    every_row = np.ones((graph.row_count, 1), bool)
    for check, (cells, (detail, *figures)) in zip(checks, faults, strict=True):
        if cells is not graph.no:
            confirm = (lambda _: every_row) if check.confirm else None
            yield replace(check, test=cells, detail=detail, confirm=confirm, figures=tuple(figures))


def unconfirmed_fault(check: Check, graph: ValueGraph) -> Fault:
    """For passes that are written out. Its numbers end with what the confirmation reads."""
    return Fault(check.test, [check.detail or graph.zero, *check.figures, *check.read_by_confirm()])


def checks_of_copies(checks: Sequence[Check], faults: Sequence[Fault], graph: ValueGraph) -> Iterator[Check]:
    """`faults` has each pass's copy of each `unconfirmed_fault`."""
    reads = [check.read_by_confirm() for check in checks]
    for check, read, (cells, (detail, *others)) in zip(cycle(checks), cycle(reads), faults):
        if cells is graph.no:
            continue
        figures = others[: len(check.figures)]
        copies = dict(zip(read, others[len(figures) :], strict=True))
        confirm = partial(_confirm_copy, check.confirm, copies) if check.confirm else None
        yield replace(check, test=cells, detail=detail, confirm=confirm, figures=tuple(figures))


def _confirm_copy(
    confirm: Callable[[Evaluation], Array], copies: Mapping[Value, Value], arrays: Evaluation
) -> Array:
    return confirm(Evaluation({value: arrays[copy] for value, copy in copies.items()}))
