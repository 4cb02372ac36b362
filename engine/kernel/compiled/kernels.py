"""Writes a kernel's operations into a program."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from engine.kernel import operations as op
from engine.kernel.compiled.instructions import INSTRUCTIONS, NUMBERS, TRUTHS, literal
from engine.kernel.compiled.program import Program
from engine.kernel.compiled.tracing import Traced, names_of
from engine.kernel.execution import Kernel, in_order
from engine.kernel.graph import Value
from engine.kernel.operations import Array, Operation


def _ordered_total(cells: Array, row_count: Array) -> Array:
    total = np.zeros((1, cells.shape[1]))
    for row in np.broadcast_to(cells, (int(row_count.item()), cells.shape[1])):
        total += row
    return total


# The totals as machine code forms them, one fraction after the other. BLAS has an order of its own.
ORDERED_TOTALS: dict[Operation, Callable[..., Array]] = {
    op.TOTAL: _ordered_total,
    op.DOT: lambda cells, weights, row_count: _ordered_total(cells * weights, row_count),
}


def can_compile(kernel: Kernel) -> bool:
    for value in kernel.output_values:
        if value.is_truth or (value.wide and kernel.mixes_rows):
            return False
    return all(map(_has_instruction, kernel.work))


def _has_instruction(value: Value) -> bool:
    assert value.operation is not None
    types = [TRUTHS if argument.is_truth else NUMBERS for argument in value.arguments]
    if value.operation in ORDERED_TOTALS:
        return TRUTHS not in types
    instruction = INSTRUCTIONS.get(value.operation.compute)
    return instruction is not None and instruction.takes == types


def traced_length(kernel: Kernel) -> int:
    """The operations that are written for it. What several totals need is written for each of them."""
    if not kernel.mixes_rows:
        return len(kernel)
    narrow = [value for value in kernel.work if not value.wide]
    return len(narrow) + sum(len(_wide_work(kernel, value)) for value in narrow)


def _wide_work(kernel: Kernel, total: Value) -> list[Value]:
    """What has to be computed in each fraction for this total."""
    inputs = set(kernel.inputs)
    return list(in_order(total.arguments, lambda value: not value.wide or value in inputs))


class TracedKernel:
    """A kernel of some unknowns, whose other inputs are the program's from the position `first_captured` on.

    If it has totals, then a lane is a sample, and each total is a loop over the `row_count` fractions.
    """

    def __init__(self, program: Program, kernel: Kernel, first_captured: int, row_count: int = 1) -> None:
        self._program = program
        self._kernel = kernel
        self._first_captured = first_captured
        self._row_count = row_count

    def __call__(self, unknowns: Sequence[Any]) -> list[Any]:
        kernel = self._kernel
        names = dict(zip(kernel.inputs, (names_of(unknown).item() for unknown in unknowns), strict=False))
        captured = kernel.inputs[len(unknowns) :]
        self._positions = {value: position for position, value in enumerate(captured, self._first_captured)}
        for value in kernel.work:
            if value.operation in ORDERED_TOTALS:
                names[value] = self._total(value, names)
            elif not (value.wide and kernel.mixes_rows):
                names[value] = self._computed(value, names)
        return [Traced(self._program, self._name(value, names)) for value in kernel.output_values]

    def _name(self, value: Value, names: dict[Value, str], row: str = "%row") -> str:
        """A captured value is loaded when it is first needed."""
        if value not in names:
            names[value] = self._program.load(self._positions[value], value.is_truth, row)
        return names[value]

    def _computed(self, value: Value, names: dict[Value, str], row: str = "%row") -> str:
        assert value.operation is not None
        arguments = [self._name(argument, names, row) for argument in value.arguments]
        return self._program.apply(value.operation.compute, *arguments)

    def _total(self, total: Value, narrow_names: dict[Value, str]) -> str:
        program = self._program
        counter = program.variable("i64", "0")
        running = program.variable(NUMBERS, literal(0))
        each_row = program.begin_block()
        row = program.result(f"load i64, ptr {counter}")

        names = dict(narrow_names)
        for value in _wide_work(self._kernel, total):
            names[value] = self._computed(value, names, row)
        addend = self._name(total.arguments[0], names, row)
        if total.operation is op.DOT:
            addend = program.apply(np.multiply, addend, self._name(total.arguments[1], names, row))
        so_far = program.apply(np.add, program.result(f"load {NUMBERS}, ptr {running}"), addend)
        program.write(f"store {NUMBERS} {so_far}, ptr {running}")

        next_row = program.result(f"add i64 {row}, 1")
        program.write(f"store i64 {next_row}, ptr {counter}")
        program.jump_if(program.result(f"icmp slt i64 {next_row}, {self._row_count}"), each_row)
        return so_far
