"""Decides when a solver is compiled, and keeps its machine code."""

from collections.abc import Callable, Sequence
from functools import cached_property

from engine.kernel.compiled.instructions import VECTOR
from engine.kernel.compiled.kernels import can_compile, traced_length
from engine.kernel.compiled.program import MachineCode, Program, has_compiler
from engine.kernel.compiled.repeats import REPEATS
from engine.kernel.execution import Kernel
from engine.kernel.in_place import Shape
from engine.kernel.operations import Array

# What compiling costs, as the cells times operations for which it saves as much time.
_LOADING = 40_000_000  # the compiler
_COMPILING = 300_000  # each operation
_METHOD_OPERATIONS = 30  # of one step, besides those of the kernel
_MOST_OPERATIONS = 500  # LLVM's time grows faster than the code, and nothing can cancel it


class OnDemand:
    """A solver as machine code. `kernel` has its equations or its pass, and `trace` writes all of it."""

    def __init__(self, kernel: Kernel, trace: Callable[[Program], None]) -> None:
        self._kernel = kernel
        self._trace = trace
        self._compiled: dict[tuple[bool, ...], MachineCode] = {}

    def is_wanted(self, cells: int) -> bool:
        """For arrays of so many cells. No earlier call counts, so every worker decides alike."""
        operations = len(self._kernel) + _METHOD_OPERATIONS
        repays = cells * REPEATS.get() * operations > _LOADING + _COMPILING * operations
        return repays and self._is_possible

    @cached_property
    def _is_possible(self) -> bool:
        kernel = self._kernel
        return (
            len(kernel) <= _MOST_OPERATIONS
            and can_compile(kernel)
            and traced_length(kernel) <= _MOST_OPERATIONS
        )

    def run(self, inputs: Sequence[Array], shape: Shape, input_rows: int) -> list[Array] | None:
        """What `MachineCode` gives, or None where numpy has to stand in for it."""
        if shape[1] < VECTOR or not has_compiler():
            return None
        has_columns = tuple(array.shape[1] > 1 for array in inputs)
        if has_columns not in self._compiled:
            program = Program(has_columns)
            self._trace(program)
            self._compiled[has_columns] = program.compiled()
        return self._compiled[has_columns](inputs, shape, input_rows)
