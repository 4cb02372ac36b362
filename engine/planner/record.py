"""What planning notes down: streams, bookings, checks and loops. A trial pass's record is thrown away."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from engine.expressions.formula import Formula
from engine.expressions.tree import Tree
from engine.frozen import frozen
from engine.kernel.execution import Evaluation
from engine.kernel.graph import Value
from engine.kernel.operations import Array
from engine.model.diagram import Address
from engine.planner.gaps import Lack
from engine.planner.streams import Stream
from engine.problems import Location, Place, Span

if TYPE_CHECKING:
    from engine.kernel.steady import Convergence
    from engine.planner.state import Instance


@dataclass(slots=True)  # not frozen, which would triple the time to make one
class Check:
    """A fault that a sample may have, such as a division by zero. It is never changed.

    Attributes:
        test: The cells in which the fault may have occurred. It is cheap, and is computed in every run.
        place: The part of the diagram that is at fault.
        message: The text, or a function that makes it from `detail` in the failing cell.
        detail: The number that the message quotes.
        span: The characters of the expression that are at fault.
        confirm: A dearer test that must hold too. It is computed only if `test` holds somewhere.
        site: If set, the diagram is not at fault. The loop that this names needs a plan with more effort.
        lack: What the test read but was never given. A failure asks the user for it.
        figures: Further numbers that the message is made from, one of each for a sample.
    """

    test: Value
    place: Place
    message: str | Callable[..., str]
    detail: Value | None = None
    span: Span | None = None
    confirm: Callable[[Evaluation], Array] | None = None
    site: Hashable = None
    lack: Lack = field(default_factory=dict)
    is_of_whole_stream: bool = False  # so its message names no fraction
    figures: tuple[Value, ...] = ()

    def read_by_confirm(self) -> list[Value]:
        """The values that `confirm` reads, for those who must compute them beforehand."""
        noting = _NotingReads()
        if self.confirm:
            self.confirm(noting)
        return list(dict.fromkeys(noting.read))


class _NotingReads(Evaluation):
    """Stands in for the arrays, to learn which values are read."""

    def __init__(self) -> None:
        super().__init__({})
        self.read: list[Value] = []

    def __getitem__(self, value: Value) -> Array:
        self.read.append(value)
        return np.zeros((1, 1))


@frozen
class Booking:
    """An exchange that a node enters in the inventory. Its `amount` is zero outside the `active` samples."""

    node: Address
    flow: str
    compartment: str
    unit: str
    amount: Value
    active: Value
    place: Place
    lack: Lack = field(default_factory=dict)
    is_in_doubt: bool = False  # if so it is listed even where it is not active, as it might have been
    is_as_found: bool = False  # if so it is left out where the plan shows it to be nothing


class Caution(NamedTuple):
    """A warning that is due if `amount` is above 0 in any fraction. Its message is that of a Warn step."""

    place: Place
    message: str
    amount: Value


# Given a run, gives a function from the number of a rolled pass to the arrays of its placeholders.
Replay = Callable[[Evaluation], Callable[[int], Mapping[Value, Array]]]


class RolledPass(NamedTuple):
    """One of the passes that were planned as one."""

    replay: Replay
    number: Value


class Shown(NamedTuple):
    """An expression's value, for the editor to show beside it, with the value of each name that it read."""

    value: Value
    is_text: bool
    active: Value
    rows: int
    formula: Formula
    reads: Sequence[tuple[Tree, Value]]
    substance: str  # that a flow's amount was worked out for, if it reads `substance`
    within: tuple[RolledPass, ...] = ()  # the passes whose placeholders it reads, the outermost first


class RecordedPass(NamedTuple):
    gate: Value  # the samples that take this pass
    record: Record


class RolledPasses(NamedTuple):
    """Passes that were planned as one.

    Attributes:
        taken: How many of them each sample takes.
        record: Of any one of them, in terms of placeholders.
        replay: Gives the arrays of those placeholders.
    """

    taken: Value
    record: Record
    replay: Replay


@frozen
class KeptSeries:
    """What an iteration keeps under one name.

    Attributes:
        series: Its value in each pass, as a `Series`.
        counter: The name of the iteration's counter, or of its table's key.
        unit: As the diagram declares it.
        row_names: For an iteration over a table, the name of the row that each key of the series stands for.
        lack: What it read but was never given.
        most_passes: How long the series can be.
    """

    series: Value
    counter: str
    unit: str
    row_names: Mapping[float, float | str]
    lack: Lack
    most_passes: int


@frozen
class Passes:
    """An "iteration" or a "feedback". Its `rolled` passes follow the first of those planned one by one."""

    kind: str
    node: Address
    passes: list[RecordedPass]
    rolled: RolledPasses | None = None


@frozen
class Recycle:
    """A loop that was solved for its steady state.

    Attributes:
        nodes: The nodes that it runs through.
        reports: One for each iterative solve. There is none if the answer is exact.
        system: Each unknown of the torn streams, and what one pass makes of it.
        trial: The record of that pass, from which the start-up of the loop can be shown.
    """

    nodes: tuple[Address, ...]
    reports: list[Convergence]
    system: Mapping[Value, Value]
    trial: Record


class Unrouted(NamedTuple):
    """What no flow takes from a node."""

    node: Address
    port: str
    place: Place
    stream: Stream
    has_flows: bool


class Conversion(NamedTuple):
    """A node has changed what it received."""

    node: Address
    before: Stream
    after: list[Stream]  # what it holds, and then what it lost by degradation


@dataclass
class Record:
    """All that planning has noted, from which a run reads its results.

    Streams are listed once for each pass, and added up only if someone reads them.

    Attributes:
        outer: The record around this one, if this one is of a single pass.
        guess: Gives the torn stream of a node that a recycle reads before the node has acted.
        nodes: What each node holds.
        flows: What each flow carries, by the address of its graph and its index there.
        templates: The parameter values of each template node.
        shown: The value of each expression, by its place in the file. A template's stand under its node.
        checks: The faults to test for, in the order in which they would occur.
        cautions: What a plain run may have to warn of.
        entered: What inputs and generators deliver.
        emitted: What reaches emission nodes.
        degraded: What is lost by degradation.
        unrouted: What no flow takes.
        changes: What nodes convert, so that an imbalance can be traced to them.
        bookings: The exchanges of the inventory.
        loops: The iterations, feedbacks and recycles.
        long_loops: A result of each long loop, so that a run computes them all within its budget.
        kept: What iterations keep, by their node's address and the name.
    """

    outer: Record | None = None
    guess: Callable[[Address], Stream | None] | None = None
    nodes: dict[Address, list[Stream]] = field(default_factory=dict)
    flows: dict[tuple[Address, int], list[Stream]] = field(default_factory=dict)
    templates: dict[Address, Instance] = field(default_factory=dict)
    shown: dict[Location, list[Shown]] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)
    entered: list[Stream] = field(default_factory=list)
    emitted: list[Stream] = field(default_factory=list)
    degraded: list[Stream] = field(default_factory=list)
    unrouted: list[Unrouted] = field(default_factory=list)
    changes: list[Conversion] = field(default_factory=list)
    bookings: list[Booking] = field(default_factory=list)
    loops: list[Passes | Recycle] = field(default_factory=list)
    long_loops: list[Value] = field(default_factory=list)
    kept: dict[Address, list[KeptSeries]] = field(default_factory=dict)

    def absorb(self, inner: Record) -> None:
        """Adds what one pass has noted."""
        _extend_lists(self.nodes, inner.nodes)
        _extend_lists(self.flows, inner.flows)
        _extend_lists(self.shown, inner.shown)
        self.templates.update(inner.templates)
        self.checks += inner.checks
        self.cautions += inner.cautions
        self.entered += inner.entered
        self.emitted += inner.emitted
        self.degraded += inner.degraded
        self.unrouted += inner.unrouted
        self.changes += inner.changes
        self.bookings += inner.bookings
        self.loops += inner.loops
        self.long_loops += inner.long_loops
        _extend_lists(self.kept, inner.kept)

    def for_samples(self) -> Record:
        """Without the ledger and the warnings, which only a plain run has."""
        return replace(self, cautions=[], entered=[], emitted=[], degraded=[], unrouted=[], changes=[])

    def outwards(self) -> Iterator[Record]:
        record: Record | None = self
        while record:
            yield record
            record = record.outer

    def node(self, address: Address) -> list[Stream]:
        """What the node holds, according to the innermost pass that knows it."""
        for record in self.outwards():
            if address in record.nodes:
                return record.nodes[address]
            guessed = record.guess(address) if record.guess else None
            if guessed:
                return [guessed]
        return []

    def inside(self, template: Instance) -> list[Stream]:
        """What a template's nodes hold. That tells whether it ran, also if it has no ports."""
        nodes = template.module.graph.nodes
        return [stream for name in nodes for stream in self.node((*template.address, name))]


def _extend_lists(own: dict[Any, list[Any]], more: Mapping[Any, list[Any]]) -> None:
    for key, items in more.items():
        own.setdefault(key, []).extend(items)
