"""What the user can say about a file that does not speak for itself."""

from collections.abc import Mapping
from dataclasses import field
from typing import Literal

from engine.formats.materials.column_units import Basis
from engine.frozen import frozen
from engine.model.answers import Answers

Orientation = Literal["rows", "columns", "long"]
ChosenBasis = Basis | Literal["mixed"]  # mixed: what each fraction's sums show, and else dry matter
LAYOUTS: dict[Orientation, str] = {
    "rows": "a row for each fraction",
    "columns": "a column for each fraction",
    "long": "a row for each value",
}
# What the user may say of a column, besides a substance and a unit.
NAMES = "fraction"  # it holds the fractions' names
SKIP = "skip"


@frozen
class ImportOptions:
    """The user's choices. Whatever is left empty is found from the file, or asked for."""

    sheet: str = ""
    layout: Orientation | None = None
    basis: ChosenBasis | None = None  # of the columns whose basis is neither stated nor proven
    # A heading's meaning: "Water [%ww]", a name or a [unit] alone, NAMES or SKIP.
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str = ""  # the decimal mark
    answers: Answers = field(default_factory=dict)  # to what the file does not give, such as carbon's origin

    def meaning(self, *labels: str) -> str | None:
        """What the user said of the column with one of these labels. An exact match wins over letter case."""
        for label in labels:
            if label in self.columns:
                return self.columns[label]
        folded = [label.casefold() for label in labels]
        return next((told for label, told in self.columns.items() if label.casefold() in folded), None)
