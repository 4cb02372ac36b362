"""How an operator is declared. The toolbox, the panels, the checks and the reference derive from this."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import field
from enum import Enum, auto
from functools import cached_property
from typing import Any

from engine.frozen import frozen


class PropertyKind(Enum):
    """What a property holds. NAME, SUBSTANCE and their lists also take "=expression"."""

    EXPRESSION = auto()
    CONDITION = auto()
    COUNT = auto()  # a whole number
    FLAG = auto()  # true or false
    TEXT = auto()  # free text, of several lines perhaps
    NAME = auto()  # of a material or a fraction
    NAMES = auto()
    SUBSTANCE = auto()
    SUBSTANCES = auto()
    AMOUNTS = auto()  # { substance = expression }
    FRACTIONS = auto()  # { fraction = { substance = expression or distribution } }
    SAMPLE = auto()  # a material file or library name
    TEMPLATE = auto()  # a diagram, a built template or a library name
    SETTINGS = auto()  # { the template's parameter = expression }
    TABLES = auto()  # { the template's table = one of the diagram's, or its rows }
    ANSWERS = auto()  # { carbon = "fossil" }: what a material does not give
    ITERATION = auto()  # { min, max, name } or { over, name }
    EXCHANGES = auto()  # [{ flow, compartment, amount, unit, description }]
    LINES = auto()  # ["name = expression"]
    EQUATIONS = auto()  # ["expression = expression"]
    UNKNOWNS = auto()  # { name = { guess, min, max } }
    REACTION = auto()
    REQUIREMENTS = auto()  # [{ condition, message, each, warn }]
    INPUT = auto()  # the id of an input beside this node
    OUTPUT = auto()  # the id of an output inside this node
    OUTLETS = auto()  # the names of the node's outlets
    FRACTION_GRID = auto()  # { fraction = { column = expression } }
    SUBSTANCE_GRID = auto()  # { substance = { column = expression } }
    PER_TONNE = auto()  # like EXCHANGES, with amounts for each tonne
    LINKS = auto()  # ids of nodes, parameters or tables


class Role(Enum):
    """A node's part in the graph, which is all that the engine knows of it."""

    INPUT = auto()  # where a stream enters the diagram or a composite
    OUTPUT = auto()  # where it leaves
    FEEDBACK = auto()  # an output that first sends its stream back to an input
    EMISSION = auto()  # where it ends in the environment
    GENERATOR = auto()  # a source where no flow enters it
    PROCESS = auto()  # takes a stream in and passes one on
    COMPOSITE = auto()  # holds a graph of its own
    TEMPLATE = auto()  # stands for another diagram
    NOTE = auto()  # has no flows

    @property
    def receives(self) -> bool:
        """Whether a flow can enter such a node."""
        return self not in (Role.INPUT, Role.NOTE)

    @property
    def delivers(self) -> bool:
        """Whether a flow can leave it."""
        return self not in (Role.OUTPUT, Role.FEEDBACK, Role.EMISSION, Role.NOTE)


class MaterialNaming(Enum):
    """Which material the fractions that a node adds belong to, where the user names none."""

    NONE = auto()  # it adds no fractions
    OWN = auto()  # that of its sample, or else one named by the node's id
    INHERITED = auto()  # that of a material generator upstream, or else one named by the node's id


@frozen
class Property:
    """One setting of an operator.

    Attributes:
        key: Its name in a file.
        kind: What it holds, which decides how it is checked and which field edits it.
        label: Its name in the properties panel.
        help: A sentence or two for the tooltip and the reference.
        default: The value that counts where the file gives none.
        required: Whether leaving it out is an error.
        per_fraction: Whether its expressions are worked out for each fraction, or once for the whole stream.
        unit: The unit shown beside the field.
        leads_summary: Whether the summary on the canvas prefers it to the properties declared before it.
        columns: Those of a grid. Without any, it has one for each of the node's outlets.
    """

    key: str
    kind: PropertyKind
    label: str
    help: str
    default: Any = None
    required: bool = False
    per_fraction: bool = False
    unit: str = ""
    leads_summary: bool = False
    columns: tuple[str, ...] = ()


@frozen
class Family:
    """A group of operators, which share a heading in the toolbox, a colour and the shape behind their icons.

    Attributes:
        name: The heading.
        light_colour: Its colour in the light theme, as 0xRRGGBB.
        dark_colour: Its colour in the dark theme.
        badge: The shape, which tells families apart without colour. It is "circle", "square", or the corners
            "x,y x,y ..." of a polygon that reaches about 1 from its centre.
    """

    name: str
    light_colour: int
    dark_colour: int
    badge: str = "square"


@frozen
class Operator:
    """A kind of node, with all that the engine, the editor and the reference know about it.

    Attributes:
        name: The value of `op` in a file.
        title: Its name in the editor.
        family: The group that it is listed in.
        role: Its part in the graph.
        help: What it does, for the tooltip and the reference.
        properties: Its settings, in the order of the properties panel.
        lower: Turns a node, given as a `compiler.lowering.Lowering`, into the steps of `engine.program`.
            Those types lie above the model, so they are annotated on the function itself.
        icon: Strokes on a square of 16, with y pointing down, separated by ";". A stroke is a line through
            points "x,y x,y ...", a ring "o x,y radius" or a dot "* x,y radius".
        search_words: What else users call it. A node that is found by such a word gets it as its id.
        first_id: The id of a new node, where that is not `name`.
        first_values: The properties of a new node, which show what belongs there.
        presets: Further first values, for a node that is found by one of these search words.
        summary: Gives the line under the node's name on the canvas, from its properties as they were typed,
            which may be missing or wrong. Without it, or if it gives "", the first telling property is shown.
        extracts: Whether a flow into the node carries only the part that the node selects.
        generates: Whether the node adds to the stream, and so acts even on an empty one.
        material_naming: Which material the fractions that it adds belong to.
        new_fraction_key: The key of the property that names a fraction which the node makes, for completion.
        outlets: Gives the names of its outlets, if it has several, from its properties as they were typed.
        exhaust: The outlet that usually goes into the air.
        compounds: Those of `model.compounds` that it makes or uses. A diagram with such a node has them.
    """

    name: str
    title: str
    family: Family
    role: Role
    help: str
    properties: tuple[Property, ...]
    lower: Callable[[Any], Sequence[Any]]
    icon: str = ""
    search_words: tuple[str, ...] = ()
    first_id: str = ""
    first_values: Mapping[str, Any] = field(default_factory=dict, compare=False)
    presets: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, compare=False)
    summary: Callable[[Mapping[str, Any]], str] | None = None
    extracts: bool = False
    generates: bool = False
    material_naming: MaterialNaming = MaterialNaming.NONE
    new_fraction_key: str = ""
    outlets: Callable[[Mapping[str, Any]], tuple[str, ...]] | None = None
    exhaust: str = ""
    compounds: tuple[str, ...] = ()

    def property(self, key: str) -> Property | None:
        return self._by_key.get(key)

    @cached_property
    def _by_key(self) -> dict[str, Property]:
        return {declared.key: declared for declared in self.properties}


Operators = Mapping[str, Operator]
COMPARTMENTS = ("air", "water", "soil", "resource", "technosphere")
