"""A diagram or a built template, scored by a method that was chosen for one run."""

from dataclasses import replace
from pathlib import Path

from engine.compiler.impacts import KEYS
from engine.formats.methods.files import method_cells
from engine.formats.methods.questions import Cells
from engine.formats.methods.table import read_method
from engine.frozen import frozen
from engine.library.folders import FolderResources, is_file_name, split_sheet
from engine.model.diagram import Raw
from engine.model.material import Material
from engine.model.resources import Resources, Source
from engine.problems import MatterflowError


@frozen
class _WithMethod:
    resources: Resources
    cells: Cells

    def material(self, name: str) -> Material:
        return self.resources.material(name)

    def template(self, name: str) -> Source:
        return self.resources.template(name)

    def method(self, name: str) -> Cells:
        return self.cells

    def background(self, name: str) -> Cells:
        return self.resources.background(name)


def with_method(source: Source, name: str) -> Source:
    """The user named it, so it may be any file. Raises MatterflowError."""
    file, suffix = split_sheet(name)
    cells = method_cells(Path(file), suffix, name) if is_file_name(file) else FolderResources().method(name)
    impacts = {**with_categories_named(source, name, cells), "method": name}
    diagram = replace(source.diagram, impacts=impacts)
    return replace(source, diagram=diagram, resources=_WithMethod(source.resources, cells))


def with_categories_named(source: Source, name: str, cells: Cells) -> Raw:
    """The diagram's [impacts], ready for the method of that name and those cells.

    Factors that were written for a method of one category need not name it. They are given its name if the
    new method has it among several.
    """
    impacts = source.diagram.impacts
    former = impacts.get("method")
    factors = impacts.get("factors")
    if not isinstance(former, str) or not factors or not KEYS["factors"].fits(factors):
        return impacts
    try:
        written_for = list(read_method(former, source.resources.method(former)).categories)
        categories = read_method(name, cells).categories
    except MatterflowError:  # the compiler reports it, if it still matters
        return impacts
    if len(written_for) > 1 or len(categories) == 1 or written_for[0] not in categories:
        return impacts
    # A factor of 0 cuts its flow off in every category.
    named = [each if each.get("value") == 0 else {"category": written_for[0], **each} for each in factors]
    return {**impacts, "factors": named}
