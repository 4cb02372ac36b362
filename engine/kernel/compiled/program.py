"""Writes one function in LLVM's language, has LLVM compile it, and calls it on arrays.

The text is made of our own instructions and of numbers, so nothing that a user wrote gets into it. LLVM is
not allowed to reorder or contract the arithmetic.
"""

import ctypes
import itertools
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from engine.kernel.compiled.instructions import INSTRUCTIONS, NUMBERS, TRUTHS, VECTOR, WORDS
from engine.kernel.in_place import Shape, aligned
from engine.kernel.operations import Array

# The table has, for each input and then each output, its address and the bytes from one row to the next.
# The last vector of a row steps back to end with the row. It computes some lanes twice, which does no harm.
_FUNCTION = """
define void @solve(ptr noalias %table, i64 %rows, i64 %columns) nounwind {{
start:
  {start}
  %last = sub i64 %columns, {vector}
  br label %each_row
each_row:
  %row = phi i64 [0, %start], [%next_row, %row_done]
  br label %each_vector
each_vector:
  %wanted = phi i64 [0, %each_row], [%next, %vector_done]
  %has_more_columns = icmp slt i64 %wanted, %last
  %column = select i1 %has_more_columns, i64 %wanted, i64 %last
  {body}
  br label %vector_done
vector_done:
  %next = add i64 %wanted, {vector}
  br i1 %has_more_columns, label %each_vector, label %row_done
row_done:
  %next_row = add i64 %row, 1
  %has_more_rows = icmp slt i64 %next_row, %rows
  br i1 %has_more_rows, label %each_row, label %done
done:
  ret void
}}
"""
_FUNCTION_TYPE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64)


@cache
def has_compiler() -> bool:
    """False where llvmlite is not installed, or where the system forbids running code made in memory."""
    try:
        from llvmlite import binding  # slow to import, and only a large batch needs it

        binding.check_jit_execution()
    except (ImportError, OSError):
        return False
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return True


class Program:
    """What is done for one vector of lanes. Its methods add instructions, and give the names of results.

    `has_columns` says of each input whether it differs between the lanes of a row.
    """

    def __init__(self, has_columns: Sequence[bool]) -> None:
        self._has_columns = has_columns
        self._input_types: list[type] = [float] * len(has_columns)
        self._outputs = 0
        self._start: list[str] = []
        self._body: list[str] = []
        self._numbers = itertools.count()

    def new_name(self) -> str:
        return f"n{next(self._numbers)}"

    def write(self, line: str) -> None:
        self._body.append(line)

    def result(self, instruction: str) -> str:
        name = f"%{self.new_name()}"
        self.write(f"{name} = {instruction}")
        return name

    def begin_block(self) -> str:
        """Gives a label for this place, to jump back to."""
        label = self.new_name()
        self.write(f"br label %{label}")
        self.write(f"{label}:")
        return label

    def jump_if(self, condition: str, label: str) -> None:
        otherwise = self.new_name()
        self.write(f"br i1 {condition}, label %{label}, label %{otherwise}")
        self.write(f"{otherwise}:")

    def variable(self, kind: str, first: str) -> str:
        """The address of something that a loop changes, which holds `first` from here on."""
        address = f"%{self.new_name()}"
        self._start.append(f"{address} = alloca {kind}")
        self.write(f"store {kind} {first}, ptr {address}")
        return address

    def apply(self, function: Callable[..., Any], *arguments: str) -> str:
        words = WORDS | dict(zip("abc", arguments, strict=False))
        for letter, line in zip("xyz_", INSTRUCTIONS[function].lines, strict=False):
            name = words[letter] = self.result(line.format_map(words))
        return name

    def load(self, position: int, is_truth: bool = False, row: str = "%row") -> str:
        """An input's lanes. An axis of length 1 stands for all, as in numpy."""
        self._input_types[position] = bool if is_truth else float
        cell = "i8" if is_truth else "double"
        vector = f"<{VECTOR} x {cell}>"
        address = self._row_address(position, row)
        if self._has_columns[position]:
            address = self.result(f"getelementptr {cell}, ptr {address}, i64 %column")
            lanes = self.result(f"load {vector}, ptr {address}, align 1")
        else:
            number = self.result(f"load {cell}, ptr {address}, align 1")
            first = self.result(f"insertelement {vector} poison, {cell} {number}, i32 0")
            lanes = self.result(
                f"shufflevector {vector} {first}, {vector} poison, <{VECTOR} x i32> zeroinitializer"
            )
        return self.result(f"icmp ne {vector} {lanes}, zeroinitializer") if is_truth else lanes

    def store(self, numbers: str) -> None:
        """Makes them the next output."""
        row = self._row_address(len(self._has_columns) + self._outputs, "%row")
        address = self.result(f"getelementptr double, ptr {row}, i64 %column")
        self.write(f"store {NUMBERS} {numbers}, ptr {address}, align 1")
        self._outputs += 1

    def holds_in_all_lanes(self, truths: str) -> str:
        return self.result(f"call i1 @llvm.vector.reduce.and({TRUTHS} {truths})")

    def _row_address(self, position: int, row: str) -> str:
        start_entry = self.result(f"getelementptr i64, ptr %table, i64 {2 * position}")
        stride_entry = self.result(f"getelementptr i64, ptr %table, i64 {2 * position + 1}")
        start = self.result(f"load ptr, ptr {start_entry}")
        stride = self.result(f"load i64, ptr {stride_entry}")
        offset = self.result(f"mul i64 {stride}, {row}")
        return self.result(f"getelementptr i8, ptr {start}, i64 {offset}")

    def compiled(self) -> "MachineCode":
        text = _FUNCTION.format(vector=VECTOR, start="\n".join(self._start), body="\n".join(self._body))
        return MachineCode(text, self._input_types, self._outputs)


class MachineCode:
    """A compiled program."""

    def __init__(self, text: str, input_types: Sequence[type], outputs: int) -> None:
        from llvmlite import binding

        target = binding.Target.from_triple(binding.get_process_triple())
        features = binding.get_host_cpu_features().flatten()
        machine = target.create_target_machine(binding.get_host_cpu_name(), features, opt=1, jit=True)
        module = binding.parse_assembly(text)
        module.verify()  # LLVM ends the process if it is given a faulty program to compile
        self._engine = binding.create_mcjit_compiler(module, machine)  # it owns the code
        self._engine.finalize_object()
        self._function = _FUNCTION_TYPE(self._engine.get_function_address("solve"))
        self._input_types = input_types
        self._outputs = outputs

    def __call__(self, inputs: Sequence[Array], shape: Shape, input_rows: int) -> list[Array]:
        """The outputs for lanes of this shape, which has `VECTOR` columns or more.

        Machine code checks no index, so an input that does not fit its `input_rows` is refused here.
        """
        arrays: list[Array] = [
            np.broadcast_to(np.ascontiguousarray(array, kind), (input_rows, shape[1]))
            for array, kind in zip(inputs, self._input_types, strict=True)
        ]
        outputs = [aligned(shape) for _ in range(self._outputs)]
        table = np.array([(array.ctypes.data, array.strides[0]) for array in arrays + outputs], np.int64)
        self._function(table.ctypes.data, *shape)
        return outputs
