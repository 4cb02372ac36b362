"""Where a diagram finds the samples, templates, factor tables and background processes that it names."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import field
from typing import Protocol

from engine.frozen import frozen
from engine.model.diagram import Diagram
from engine.model.material import Material


class Resources(Protocol):
    """A folder with the library behind it, or the inside of a built template.

    Each method raises MatterflowError if the name is unknown or its file is faulty.
    """

    def material(self, name: str) -> Material: ...

    def template(self, name: str) -> Source: ...

    def method(self, name: str) -> list[list[str]]:
        """The cells of a characterisation method's factor table."""
        ...

    def background(self, name: str) -> list[list[str]]:
        """The cells of a table of background processes."""
        ...


@frozen
class Source:
    """A diagram together with what it may refer to."""

    diagram: Diagram
    resources: Resources
    identity: Hashable = None  # equal for the same file, so that self-containment shows
    # A built template's solver derivatives, by equation and unknown, as they were when it was tested.
    derivatives: Mapping[str, str] = field(default_factory=dict)
    work_limit: bool = True  # off once the user trusts the diagram with any time and memory
