"""A material as typed: what the material editor shows, and what the plain CSV holds."""

from __future__ import annotations

from collections.abc import Mapping

from engine.formats.materials.column_units import SAMPLE_WATER, ColumnUnit
from engine.formats.materials.headers import parse_heading
from engine.frozen import frozen


@frozen
class MaterialColumn:
    substance: str
    column_unit: ColumnUnit

    def __str__(self) -> str:
        """The heading in the plain form. Backticks protect a name that would be read as something else."""
        if self.column_unit.net:
            return f"LHV [{self.column_unit}]"
        if self.substance == SAMPLE_WATER:
            return f"Water [{self.column_unit}]"
        plain = f"{self.substance} [{self.column_unit}]"
        reads_back = parse_heading(plain).substance == self.substance and parse_heading(plain).additive
        return plain if reads_back and plain[0].isalnum() else f"`{self.substance}` [{self.column_unit}]"


@frozen
class MaterialTable:
    """A cell is a number with a decimal point, a distribution, or empty."""

    name: str
    columns: tuple[MaterialColumn, ...]
    rows: Mapping[str, tuple[str, ...]]  # by fraction
