"""Every edit, as a pure function from one diagram to the next. A refusal raises EditError."""

from editor.edits.adding import (
    add_balance,
    add_column,
    add_node,
    add_parameter,
    add_result,
    add_substance,
    add_table,
    link_comment,
    remove_column,
)
from editor.edits.clipboard import copy, duplicate, measurements_left, paste
from editor.edits.deleting import delete
from editor.edits.grouping import group
from editor.edits.locations import (
    address_of,
    flow_location,
    graph_at,
    item_of,
    kind_of,
    level_of,
    node_location,
)
from editor.edits.open_ports import add_feeds, add_outlet, own_feeds, unconnected
from editor.edits.positions import GRID, aligned, distributed, moved, place, snap
from editor.edits.refusal import EditError
from editor.edits.renaming import rename
from editor.edits.streams import is_distributor
from editor.edits.trying import (
    forget_originals,
    keeping_original,
    keeping_tested_material,
    keeping_tested_value,
    restore_input,
    try_value,
    with_sample,
)
from editor.edits.ungrouping import ungroup
from editor.edits.values import exists, remove_value, set_value, shown_name, value_at
from editor.edits.wiring import (
    add_mixer,
    bypass,
    connect,
    insert_on_flow,
    rewire,
    set_residue,
    share_out,
)

__all__ = [
    "GRID",
    "EditError",
    "add_balance",
    "add_column",
    "add_feeds",
    "add_mixer",
    "add_node",
    "add_outlet",
    "add_parameter",
    "add_result",
    "add_substance",
    "add_table",
    "address_of",
    "aligned",
    "bypass",
    "connect",
    "copy",
    "delete",
    "distributed",
    "duplicate",
    "exists",
    "flow_location",
    "forget_originals",
    "graph_at",
    "group",
    "insert_on_flow",
    "is_distributor",
    "item_of",
    "keeping_original",
    "keeping_tested_material",
    "keeping_tested_value",
    "kind_of",
    "level_of",
    "link_comment",
    "measurements_left",
    "moved",
    "node_location",
    "own_feeds",
    "paste",
    "place",
    "remove_column",
    "remove_value",
    "rename",
    "restore_input",
    "rewire",
    "set_residue",
    "set_value",
    "share_out",
    "shown_name",
    "snap",
    "try_value",
    "unconnected",
    "ungroup",
    "value_at",
    "with_sample",
]  # fmt: skip
