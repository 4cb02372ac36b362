"""Materials from tables, as laboratories and databases write them.

`reading.interpret` takes these steps:

1. `layout` finds which way the sheet runs, and where its headings are.
2. `collecting` gathers the cells by property and fraction.
3. `column_mapping` decides which substance and unit each property is, and `values` reads its cells.
4. `bases` infers a missing unit or basis (wet, dry, ...) from the sums.
5. `composition` turns the resulting `MaterialTable` into the amounts of a `Material`.
"""

from dataclasses import replace
from pathlib import Path

from engine.formats.materials.options import ImportOptions
from engine.formats.materials.reading import interpret
from engine.formats.materials.table import MaterialTable
from engine.formats.sheets import read_sheets
from engine.model.material import Material

_WHERE_TO_SETTLE = (
    " The editor's Materials > Import, or `matterflow material FILE -o NEW.csv`, takes these choices."
)


def read_material(path: Path, sheet: str = "") -> Material:
    """Raises MatterflowError where the file is faulty or ambiguous. Lesser doubts are in `notes`."""
    _, material = read_typed(path, sheet)
    return material


def read_typed(path: Path, sheet: str = "") -> tuple[MaterialTable, Material]:
    """The material, together with its table in the file's own units."""
    reading = interpret(read_sheets(path), path.stem, ImportOptions(sheet=sheet))
    for index, problem in enumerate(reading.problems):
        if problem.needs_choice:
            reading.problems[index] = replace(problem, message=problem.message + _WHERE_TO_SETTLE)
            break
    return reading.result()
