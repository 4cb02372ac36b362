"""The operations that can be compiled, in LLVM's language.

They are those whose result IEEE 754 fixes to the last digit. numpy has its own ways to compute such functions
as exp, so a solver that needs one is left to numpy.
"""

import math
import struct
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.kernel import operations as op

VECTOR = 16  # lanes that are computed together

NUMBERS = f"<{VECTOR} x double>"
TRUTHS = f"<{VECTOR} x i1>"


class Instruction(NamedTuple):
    """What one of numpy's functions is in LLVM's language.

    Attributes:
        takes: The type of each argument.
        gives: The type of the result.
        lines: The last gives the result. {a}, {b} and {c} are the arguments, {x}, {y} and {z} the results of
            the first three lines, and the other names are those of `WORDS`.
    """

    takes: Sequence[str]
    gives: str
    lines: Sequence[str]


def literal(number: float) -> str:
    return f"splat (double 0x{struct.pack('>d', number).hex()})"


WORDS = {
    "N": NUMBERS,
    "T": TRUTHS,
    "zero": literal(0),
    "one": literal(1),
    "infinity": literal(math.inf),
    "rounding": literal(op.ROUNDING),
}


def _unary(*lines: str) -> Instruction:
    return Instruction([NUMBERS], NUMBERS, lines)


def _binary(*lines: str) -> Instruction:
    return Instruction([NUMBERS, NUMBERS], NUMBERS, lines)


def _comparison(predicate: str) -> Instruction:
    return Instruction([NUMBERS, NUMBERS], TRUTHS, [f"fcmp {predicate} {{N}} {{a}}, {{b}}"])


def _first_if(*tests: str) -> Instruction:
    """The first argument where one of two tests holds, and elsewhere the second."""
    return _binary(*tests, "or {T} {x}, {y}", "select {T} {z}, {N} {a}, {N} {b}")


_A_IS_LESS = "fcmp olt {N} {a}, {b}"
_A_IS_GREATER = "fcmp ogt {N} {a}, {b}"
_A_IS_NAN = "fcmp uno {N} {a}, {a}"
_B_IS_NAN = "fcmp uno {N} {b}, {b}"
_ABSOLUTE = "call {N} @llvm.fabs({N} {a})"
_IS_FINITE = (_ABSOLUTE, "fcmp olt {N} {x}, {infinity}")
_NOT_BELOW_ZERO = ("fcmp oge {N} {a}, {zero}", "select {T} {x}, {N} {a}, {N} {zero}")
_ABOVE_ROUNDING = "fcmp ogt {N} {a}, {rounding}"
_AND = Instruction([TRUTHS, TRUTHS], TRUTHS, ["and {T} {a}, {b}"])
_OR = Instruction([TRUTHS, TRUTHS], TRUTHS, ["or {T} {a}, {b}"])
_NOT = Instruction([TRUTHS], TRUTHS, ["xor {T} {a}, splat (i1 true)"])

INSTRUCTIONS: dict[Callable[..., Any], Instruction] = {
    np.add: _binary("fadd {N} {a}, {b}"),
    np.subtract: _binary("fsub {N} {a}, {b}"),
    np.multiply: _binary("fmul {N} {a}, {b}"),
    np.divide: _binary("fdiv {N} {a}, {b}"),
    np.square: _unary("fmul {N} {a}, {a}"),
    np.sqrt: _unary("call {N} @llvm.sqrt({N} {a})"),
    np.abs: _unary(_ABSOLUTE),
    np.minimum: _first_if(_A_IS_LESS, _A_IS_NAN),
    np.maximum: _first_if(_A_IS_GREATER, _A_IS_NAN),
    np.fmin: _first_if(_A_IS_LESS, _B_IS_NAN),
    np.fmax: _first_if(_A_IS_GREATER, _B_IS_NAN),
    np.less: _comparison("olt"),
    np.less_equal: _comparison("ole"),
    np.greater: _comparison("ogt"),
    np.greater_equal: _comparison("oge"),
    np.not_equal: _comparison("une"),
    np.isfinite: Instruction([NUMBERS], TRUTHS, _IS_FINITE),
    np.logical_and: _AND,
    np.bitwise_and: _AND,
    np.logical_or: _OR,
    np.bitwise_or: _OR,
    np.logical_not: _NOT,
    np.invert: _NOT,
    np.where: Instruction([TRUTHS, NUMBERS, NUMBERS], NUMBERS, ["select {T} {a}, {N} {b}, {N} {c}"]),
    op.NUMBER.compute: Instruction([TRUTHS], NUMBERS, ["select {T} {a}, {N} {one}, {N} {zero}"]),
    op.FINITE.compute: _unary(*_IS_FINITE, "select {T} {y}, {N} {a}, {N} {zero}"),
    op.NONNEGATIVE.compute: _unary(*_NOT_BELOW_ZERO),
    op.PORTION.compute: _unary(
        *_NOT_BELOW_ZERO, "fcmp olt {N} {y}, {one}", "select {T} {z}, {N} {y}, {N} {one}"
    ),
    op.OUTFLOW.compute: _unary(_ABOVE_ROUNDING, "select {T} {x}, {N} {a}, {N} {rounding}"),
    op.REMAINDER.compute: _unary(
        _ABOVE_ROUNDING, "select {T} {x}, {N} {one}, {N} {zero}", "fmul {N} {a}, {y}"
    ),
}
