"""Copy and paste. What is copied is a small diagram in the file's own form, so it travels between windows.

Parameters and tables that were selected have a position. Those that merely came along have none.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from editor.edits.locations import (
    check_depth,
    flow_location,
    graph_at,
    item_of,
    kind_of,
    level_of,
    node_location,
)
from editor.edits.measuring import measured_items
from editor.edits.names import all_names, node_names, unique
from editor.edits.ports import nodes_of, spell_out_ports
from editor.edits.positions import place, top_left
from editor.edits.refusal import EditError
from editor.edits.renaming import rename_all
from editor.edits.uses import Replacement, rewrite
from editor.edits.values import exists, set_value, value_at, with_graph
from engine.compiler.context import Compilation
from engine.expressions.functions import CONSTANTS
from engine.formats.diagram_file import dumps, loads
from engine.model.diagram import Address, Diagram, Flow, Graph, Point
from engine.model.measurements import Measurement
from engine.problems import Location, MatterflowError

if TYPE_CHECKING:
    from engine.process import Process

# The sections of a diagram that define names.
_CARD_SECTIONS = ("parameters", "tables")  # whose entries lie on the top canvas
_VALUE_SECTIONS = (*_CARD_SECTIONS, "results")
_SECTIONS = ("substances", *_VALUE_SECTIONS)
_OFFSET = 40  # a copy lies this far right of its original, and this far down
_ROW = 50  # between selected cards that have no position yet


def copy(process: Process, items: Iterable[Location]) -> str:
    """The selected cards, the flows among them, and the definitions that they need."""
    diagram = process.diagram
    chosen = {
        item for item in items if kind_of(item) in ("node", "parameter", "table") and exists(diagram, item)
    }
    if not chosen:
        raise EditError("Select a node, a parameter or a table to copy.")
    level = _deepest_level(chosen)
    graph = graph_at(diagram, level)
    nodes = {name: node for name, node in graph.nodes.items() if node_location((*level, name)) in chosen}
    flows = _flows_among(diagram, level, chosen)
    needed = _with_definitions(process.compiled, {*chosen, *flows})
    carried = _specifications_within(process.compiled, needed)
    needed = _with_definitions(process.compiled, {*needed, *carried})
    specifications = tuple(value_at(diagram, item) for item in carried)
    piece = Diagram(graph=Graph(nodes, tuple(flows.values())), specifications=specifications)
    for section in _SECTIONS:
        for index, (name, entry) in enumerate(getattr(diagram, section).items()):
            item = (section, name)
            if item not in needed:
                continue
            if item in chosen:
                entry = replace(entry, at=entry.at or (0, _ROW * index))
            elif section in _CARD_SECTIONS:
                entry = replace(entry, at=None)
            piece = set_value(piece, item, entry)
    return dumps(piece)


def measurements_left(diagram: Diagram, items: Iterable[Location]) -> list[Measurement]:
    """Those of the cards, and of the flows among them. A copy has none, or one reading would count twice."""
    chosen = {item for item in items if kind_of(item) in ("node", "parameter")}
    if not chosen:
        return []
    copied = {*chosen, *_flows_among(diagram, _deepest_level(chosen), chosen)}
    left = (
        measured.measurement
        for measured in measured_items(diagram)
        if any(measured.item[: len(item)] == item for item in copied)  # or inside a composite
    )
    return list(dict.fromkeys(left))


def _flows_among(diagram: Diagram, level: Address, chosen: set[Location]) -> dict[Location, Flow]:
    graph = graph_at(diagram, level)
    return {
        flow_location(level, index): flow
        for index, flow in enumerate(graph.flows)
        if all(node_location((*level, name)) in chosen for name in nodes_of(flow, graph))
    }


def _specifications_within(compilation: Compilation, copied: set[Location]) -> list[Location]:
    """Those whose parameter is copied, with every node that their target reads."""
    found: list[Location] = []
    for index, specification in enumerate(compilation.source.diagram.specifications):
        item = ("specifications", index)
        read = _with_definitions(compilation, {item})
        uses = (use for use in compilation.uses if use.kind == "node" and item_of(use.path) in read)
        nodes = {node_location(use.target[:1]) for use in uses}
        owner, is_inside, _ = specification.vary.partition(".")
        varied = node_location((owner,)) if is_inside else ("parameters", owner)
        if {varied, *nodes} <= copied:
            found.append(item)
    return found


def _deepest_level(items: Iterable[Location]) -> Address:
    """The canvas of the selected nodes. Parameters and tables lie on the top one, wherever they are used."""
    return max(map(level_of, items), key=len)


def _definitions_used(compilation: Compilation) -> dict[Location, set[Location]]:
    """The definitions that each item uses. A composite uses all that the items inside it do."""
    used: dict[Location, set[Location]] = defaultdict(set)
    for use in compilation.uses:
        section = f"{use.kind}s"
        if section not in _SECTIONS:
            continue
        item = item_of(use.path) or ()
        for end in range(2, len(item) + 1, 2):
            used[item[:end]].add((section, use.target[0]))
    return used


def _with_definitions(compilation: Compilation, items: set[Location]) -> set[Location]:
    """The items, the definitions that they use, those that these use, and so on."""
    used = _definitions_used(compilation)
    needed = set()
    pending = list(items)
    while pending:
        item = pending.pop()
        if item not in needed:
            needed.add(item)
            pending += used[item]
    # A table may name substances in its cells, where the compiler sees no use.
    diagram = compilation.source.diagram
    tables = [value_at(diagram, item) for item in needed if kind_of(item) == "table"]
    cells = {cell for table in tables for row in table.rows for cell in row}
    return needed | {("substances", name) for name in diagram.substances if name in cells}


def paste(
    process: Process, level: Address, text: str, at: Point | None = None
) -> tuple[Diagram, tuple[Location, ...]]:
    """`at` is the top-left corner of what is pasted. Returns the new cards."""
    piece = _read(text)
    check_depth(level, piece.graph)
    diagram = spell_out_ports(process.diagram, process.operators, level)
    _check_substances_agree(process.diagram, piece)
    piece = _with_free_names(process, level, piece)
    piece = _moved(piece, at)
    pasted: list[Location] = [node_location((*level, name)) for name in piece.graph.nodes]
    for section in _SECTIONS:
        for name, entry in getattr(piece, section).items():
            item = (section, name)
            if exists(diagram, item):
                continue
            was_selected = section in _CARD_SECTIONS and entry.at is not None
            if was_selected and level:
                entry = replace(entry, at=None)  # it lies on the top canvas, and not on this one
            elif was_selected:
                pasted.append(item)
            diagram = set_value(diagram, item, entry)
    # A parameter that the diagram has already stays as it is there: solved for, or not.
    brought = (each for each in piece.specifications if each.vary not in process.diagram.parameters)
    if not level:
        diagram = replace(diagram, specifications=(*diagram.specifications, *brought))
    graph = graph_at(diagram, level)
    joined = Graph({**graph.nodes, **piece.graph.nodes}, graph.flows + piece.graph.flows)
    return with_graph(diagram, level, joined), tuple(pasted)


def duplicate(process: Process, items: Iterable[Location]) -> tuple[Diagram, tuple[Location, ...]]:
    chosen = list(items)
    text = copy(process, chosen)
    return paste(process, _deepest_level(chosen), text)


def _read(text: str) -> Diagram:
    try:
        piece = loads(text, "The clipboard")
    except MatterflowError as fault:
        if "[nodes" in text:
            raise EditError(str(fault)) from None
        piece = Diagram()
    if not (piece.graph.nodes or piece.parameters or piece.tables):
        raise EditError("The clipboard holds no part of a diagram. Copy some nodes first.")
    sections = {section: getattr(piece, section) for section in _SECTIONS}
    return Diagram(graph=piece.graph, specifications=piece.specifications, **sections)


def _check_substances_agree(diagram: Diagram, piece: Diagram) -> None:
    for name, substance in piece.substances.items():
        known = diagram.substances.get(name)
        if known and (known.unit != substance.unit or known.bulk != substance.bulk):
            raise EditError(
                f"This diagram has '{name}' with another unit or bulk setting. Make the two agree."
            )


def _with_free_names(process: Process, level: Address, piece: Diagram) -> Diagram:
    """The piece with names that neither clash with the diagram's own nor are hidden by them."""
    diagram = process.diagram
    compiled_piece = process.edited(piece).compiled
    names_on_canvas = node_names(diagram, level)
    clashing = [node_location((name,)) for name in piece.graph.nodes if name in names_on_canvas]
    clashing += _clashing_definitions(process, piece, compiled_piece)
    taken = all_names(diagram) | all_names(piece)
    new_names = {}
    for item in clashing:
        new_names[item] = unique(str(item[-1]), taken)
        taken.add(new_names[item])
    piece = rename_all(piece, compiled_piece, new_names)
    hidden = (diagram.parameters.keys() | diagram.results.keys()) & compiled_piece.substances.keys()
    return _with_qualified_substances(process, piece, hidden) if hidden else piece


def _with_qualified_substances(process: Process, piece: Diagram, hidden: set[str]) -> Diagram:
    """Writes `this.Water` for `Water`, where a parameter or result of the diagram has that name."""
    replacements = []
    for use in process.edited(piece).compiled.uses:
        if use.kind != "substance" or use.span is None:
            continue
        substance = use.target[0]
        start, _end = use.span
        text_before = str(value_at(piece, use.path))[:start]
        if substance in hidden and not text_before.rstrip().endswith("."):
            replacements.append(Replacement(use, ("this", substance)))
    return rewrite(piece, replacements)


def _clashing_definitions(process: Process, piece: Diagram, compiled_piece: Compilation) -> list[Location]:
    """A definition that came along is shared if the diagram has the very same. Else it needs a new name."""
    diagram = process.diagram
    substances = {use.target[0] for use in process.compiled.uses if use.kind == "substance"}
    taken = {*diagram.parameters, *diagram.results, *diagram.tables, *substances, *CONSTANTS}
    namesakes: list[Location] = [
        (section, name) for section in _VALUE_SECTIONS for name in getattr(piece, section) if name in taken
    ]

    def is_same(item: Location) -> bool:
        known = value_at(diagram, item)
        if hasattr(known, "at"):
            known = replace(known, at=None)
        return bool(value_at(piece, item) == known)

    clashing = {item for item in namesakes if not is_same(item)}
    # A definition with the same text still differs if it uses one that clashes.
    used = _definitions_used(compiled_piece)
    while True:
        dependent = {item for item in namesakes if used[item] & clashing}
        if dependent <= clashing:
            return [item for item in namesakes if item in clashing]
        clashing |= dependent


def _moved(piece: Diagram, to: Point | None) -> Diagram:
    cards = [node_location((name,)) for name in piece.graph.nodes]
    cards += [(section, name) for section in _CARD_SECTIONS for name in getattr(piece, section)]
    corners = {item: value_at(piece, item).at for item in cards if value_at(piece, item).at}
    if not corners:
        return place(piece, {cards[0]: to}) if to and piece.graph.nodes else piece
    left, top = top_left(corners.values())
    new_left, new_top = to or (left + _OFFSET, top + _OFFSET)
    across = new_left - left
    down = new_top - top
    return place(piece, {item: (x + across, y + down) for item, (x, y) in corners.items()})
