"""What each key of a diagram file may hold. The reader sorts by it and the compiler explains by it."""

from collections.abc import Callable, Mapping
from typing import Any

from engine.frozen import frozen
from engine.model.diagram import (
    EVIDENCE,
    Correlation,
    Diagram,
    DiagramTest,
    Flow,
    Node,
    Parameter,
    Result,
    Scenario,
    Specification,
    Substance,
    Table,
)


@frozen
class ValueType:
    wording: str
    fits: Callable[[Any], bool]


def is_number(value: object) -> bool:
    """True for finite numbers only; booleans and integers beyond floating point are not."""
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1.7e308


def list_of(item: ValueType, wording: str) -> ValueType:
    return ValueType(wording, lambda value: isinstance(value, list | tuple) and all(map(item.fits, value)))


def table_of(item: ValueType, wording: str) -> ValueType:
    return ValueType(
        wording, lambda value: isinstance(value, Mapping) and all(map(item.fits, value.values()))
    )


TEXT = ValueType("text in quotes", lambda value: isinstance(value, str))
NUMBER = ValueType("a number", is_number)
FLAG = ValueType("true or false", lambda value: isinstance(value, bool))
EXPRESSION = ValueType("a number or text in quotes", lambda value: isinstance(value, str) or is_number(value))
TABLE = ValueType("a table such as { key = value }", lambda value: isinstance(value, Mapping))
TEXTS = list_of(TEXT, 'a list of texts such as ["a", "b"]')
CELLS = list_of(EXPRESSION, "a list of numbers or texts")
TEXT_TABLE = table_of(TEXT, 'a table such as { name = "text" }')
EXPRESSIONS = table_of(EXPRESSION, "a table such as { name = 1 }")
POINT = ValueType("two numbers such as [40, 120]", lambda at: list_of(NUMBER, "").fits(at) and len(at) == 2)


def _is_original_value(keys: Any) -> bool:
    if not isinstance(keys, Mapping) or keys.keys() - {"value", "distribution"}:
        return False
    return EXPRESSION.fits(keys.get("value")) and TEXT.fits(keys.get("distribution", ""))


_ORIGINAL_VALUE = ValueType('a table such as { value = 70, distribution = "ND(70, 5)" }', _is_original_value)
_SETUP = {"set": EXPRESSIONS, "material": TEXT_TABLE, "only": TEXTS, "assume": EXPRESSIONS}

KEYS: Mapping[type, Mapping[str, ValueType]] = {
    Substance: {"unit": TEXT, "formula": TEXT, "bulk": FLAG, "description": TEXT},
    Parameter: {
        "value": EXPRESSION,
        "formula": EXPRESSION,
        "unit": TEXT,
        "min": NUMBER,
        "max": NUMBER,
        "distribution": TEXT,
        "choices": CELLS,
        "description": TEXT,
        "at": POINT,
        "original": _ORIGINAL_VALUE,
    },
    Table: {
        "description": TEXT,
        "at": POINT,
        "columns": TEXTS,
        "types": TEXT_TABLE,
        "units": TEXT_TABLE,
        "rows": list_of(CELLS, "a list of rows, each a list of numbers or texts"),
        "default": EXPRESSION,
        "ignore_case": FLAG,
    },
    Flow: {
        "from": TEXT,
        "to": TEXT,
        "amount": EXPRESSION,
        "condition": EXPRESSION,
        "residue": FLAG,
        "iterate": TABLE,
        "description": TEXT,
    },
    Node: {"op": TEXT, "label": TEXT, "description": TEXT, "at": POINT, "original": TABLE},
    Result: {"formula": EXPRESSION, "unit": TEXT, "convert": FLAG, "made_at": TEXTS, "description": TEXT},
    Scenario: {"description": TEXT, **_SETUP},
    DiagramTest: {
        "name": TEXT,
        "description": TEXT,
        "origin": TEXT,
        "evidence": ValueType(
            '"independent", "recomputed" or "transcription"', lambda value: value in tuple(EVIDENCE)
        ),
        **_SETUP,
        "expect": TABLE,
        "fails": TEXTS,
        "tolerance": NUMBER,
        "statistic": ValueType('"sd", or be left out', lambda value: value == "sd"),
        "differs": TEXT,
    },
    Correlation: {"between": TEXTS, "rank": NUMBER, "description": TEXT},
    Specification: {"vary": TEXT, "until": TEXT, "description": TEXT},
    Diagram: {
        "name": TEXT,
        "description": TEXT,
        "about": TABLE,
        "impacts": TABLE,
        "reconciliation": TABLE,
        "optimisation": TABLE,
        "display": TABLE,
    },
}
SECTIONS = (
    "substances", "parameters", "correlations", "tables", "nodes", "flows", "results", "balances",
    "specifications", "scenarios", "tests",
)  # fmt: skip
