"""Plans what a node does to its stream."""

from collections.abc import Sequence
from dataclasses import replace
from typing import assert_never

from engine import program
from engine.kernel.graph import Column, Value
from engine.model.operators import COMPARTMENTS
from engine.model.substances import BIOCHEMICAL
from engine.planner import additions, apart, gaps, whole_stream
from engine.planner.expressions import ExpressionPlanner
from engine.planner.gaps import NOTHING, OWN_ROW, Lack
from engine.planner.iterations import iterate, note_passes
from engine.planner.many_fractions import added_at_once
from engine.planner.moving import moved_into
from engine.planner.negative_amounts import without_negative
from engine.planner.outlets import Division, divide
from engine.planner.passes import OnePass, PassResult, Schedule, kept_in_pass
from engine.planner.record import Booking, Caution, Record
from engine.planner.solving import solve
from engine.planner.state import Frame
from engine.planner.streams import Origin, Stream
from engine.problems import Place, listing, warning
from engine.program import CompiledNode, Step


def act_on(
    node: CompiledNode, frame: Frame, stream: Stream, steps: Sequence[Step]
) -> tuple[Stream, list[Stream]]:
    """What the node holds after these steps, and what it lost by degradation."""
    streams = frame.planning.streams
    entering = streams.as_if_reached(stream)
    _warn_if_apart(node, frame, entering)
    action = NodePass(node, frame, entering)
    held = action.run(steps)
    if not frame.instance.node:  # a template is written for many feeds
        _note_transformers(node, frame, entering, held)
    if held.columns is entering.columns:
        return Stream(stream.columns, held.reached, held.origin, held.gaps, held.doubt), action.degraded
    gate = streams.graph.one if entering is stream else streams.graph.numeric(stream.reached)
    return streams.scaled(held, gate), [streams.scaled(lost, gate) for lost in action.degraded]


def _warn_if_apart(node: CompiledNode, frame: Frame, stream: Stream) -> None:
    planning = frame.planning
    if stream.rows.bit_count() < 2:
        return
    steps: list[Step] = []
    for step in node.steps:
        steps += step.steps if isinstance(step, program.Repeat) else [step]
    message = apart.kept_apart(steps, stream, planning.request.substances)
    place = frame.instance.place(node.place)
    # A later pass of a loop may bring them together.
    if message:
        planning.apart.setdefault(place, warning(place, message))
    else:
        planning.apart[place] = None


def act_and_divide(node: CompiledNode, frame: Frame, stream: Stream) -> Division:
    """For a node whose last step divides its stream among outlets."""
    streams = frame.planning.streams
    *steps, last = node.steps
    assert isinstance(last, program.Divide)
    entering = streams.as_if_reached(stream)
    action = NodePass(node, frame, entering)
    action.run(steps)
    outlets, intake, lost = divide(last, node.place, action.reader)
    gate = streams.graph.one if entering is stream else streams.graph.numeric(stream.reached)
    gated = {name: streams.scaled(outlet, gate) for name, outlet in outlets.items()}
    return Division(gated, streams.scaled(intake, gate), streams.scaled(lost, gate))


def _note_transformers(node: CompiledNode, frame: Frame, before: Stream, after: Stream) -> None:
    """Notes whether each transformer met its substance, so that the run can warn of one that never did."""
    if not before.columns:
        return
    planning = frame.planning
    for outer in node.steps:
        for step in outer.steps if isinstance(outer, program.Repeat) else (outer,):
            if not (isinstance(step, program.Take) and isinstance(step.substance, str)):
                continue
            name = step.substance
            has_made = not after.columns.keys() <= before.columns.keys()
            # Among biochemical parts, one that is not listed is one that the matter does not have.
            is_unlisted = name in BIOCHEMICAL and not before.columns.keys().isdisjoint(BIOCHEMICAL)
            is_zero = planning.is_true_zero(name, before.rows) or (is_unlisted and name not in before.gaps)
            has_met = name in before.columns or has_made or is_zero
            key = (node.place, name)
            planning.transformed[key] = planning.transformed.get(key, False) or has_met


def _is_equation(step: Step) -> bool:
    """Such a step acts on each fraction that holds something, and so leaves an empty stream as it is."""
    return isinstance(step, program.Let) or (
        isinstance(step, program.Set) and isinstance(step.substance, str)
    )


def _local_names(steps: Sequence[Step]) -> list[str]:
    names = []
    for step in steps:
        if isinstance(step, program.Let):
            names.append(step.name)
        elif isinstance(step, program.Solve):
            names += [unknown.name for unknown in step.unknowns]
    return names


class NodePass:
    """One pass of one node. `stream` is its content so far, and `degraded` what it has lost."""

    def __init__(self, node: CompiledNode, frame: Frame, stream: Stream, gate: Value | None = None) -> None:
        self.node = node
        self.frame = frame
        self.stream = stream
        self.graph = frame.planning.graph
        self.streams = frame.planning.streams
        self.address = (*frame.address, node.id)
        self.gate = gate or self.graph.yes  # the samples that take this pass
        self.reader = ExpressionPlanner(frame, stream, self.graph.both(stream.reached, self.gate))
        self.degraded: list[Stream] = []
        self.unchecked: dict[str, Place] = {}  # substances that may have gone negative, and where

    def run(self, steps: Sequence[Step]) -> Stream:
        for step in steps:
            self.do(step)
            if not isinstance(step, program.Take):  # the amount given back still reads what entered
                self.reader.stream = self.stream
        self.check_amounts()
        return self.stream

    def do(self, step: Step) -> None:
        reader = self.reader
        streams = self.streams
        reader.lack = NOTHING
        match step:
            case program.Feed():
                self.feed(step)
            case program.AddFractions():
                self.add(additions.typed_fractions(step, self.address, reader))
            case program.AddSample():
                entry = additions.entry_at(self.address, self.node.place, {}, reader)
                self.add(additions.sampled(step, self.address, self.node.place, reader, entry))
            case program.NameMaterial():
                self.stream = replace(self.stream, origin=Origin(0, reader.label(step.material)))
            case program.Let():
                reader.locals[step.name] = (
                    reader.share(step.value) if step.percent else reader.each(step.value)
                )
                reader.local_lacks[step.name] = reader.lack
            case program.Set():
                name = additions.substance_named(step.substance, reader)
                self.stream = streams.with_cells(self.stream, name, reader.amounts(step.value))
                self.stream = self.stream.with_lack(name, self.in_own_rows(reader.lack))
                self.unchecked[name] = step.value.place
            case program.Take():
                self.take(step)
            case program.Change():
                self.change(step)
            case program.Solve():
                solve(step, self.node.place, reader)
            case program.Move():
                self.stream = moved_into(step, self.node.place, self.stream, reader)
            case program.Degrade():
                self.degrade(step.share)
            case program.Book():
                self.book(step)
            case program.Require():
                self.require(step)
            case program.Warn():
                self.warn(step)
            case program.Need():
                self.need(step)
            case program.Repeat():
                self.repeat(step)
            case program.Keep():
                pass  # `repeat` reads it once the pass is complete
            case program.WholeStream():
                self.act_on_whole(step)
            case program.AsFound():
                self.as_found(step)
            case program.Select():
                pass  # it narrows the flows that lead to the node, so flows.py has planned it
            case program.Divide() | program.FeedBack() | program.RunComposite() | program.RunTemplate():
                raise TypeError(f"{type(step).__name__} is no step for a node of the role {self.node.role}")
            case _:
                assert_never(step)

    def feed(self, step: program.Feed) -> None:
        reader = self.reader
        content, only = additions.content_of(self.address, step, self.frame.planning.request)
        # What an input says of its own material does not hold for another.
        answers = step.answers if step.content is None or content is step.content else {}
        entry = additions.entry_at(self.address, self.node.place, answers, reader)
        entry = replace(entry, is_analysis=step.is_replaced)
        self.frame.planning.has_new_material |= step.is_replaced
        if isinstance(content, program.AddSample):
            sample = replace(content, only=only)
            self.add(additions.sampled(sample, self.address, self.node.place, reader, entry))
        elif content:
            self.add(additions.typed_fractions(content, self.address, reader, only, entry))
        # What an input delivers is what its requirements are about.
        self.reader = ExpressionPlanner(self.frame, self.stream, reader.active)

    def add(self, addition: Stream) -> None:
        self.stream = self.streams.added(self.stream, addition.columns.items())
        self.unchecked.update(dict.fromkeys(addition.columns, self.node.place))
        if addition.gaps:
            self.stream = replace(self.stream, gaps=gaps.merged(self.stream.gaps, addition.gaps))

    def in_own_rows(self, lack: Lack) -> Lack:
        """A total stands in every row, but a node acts only on those that its stream has."""
        if not lack:
            return lack
        entering = self.reader.entering
        return gaps.within(lack, entering.rows | gaps.rows_of(gaps.joined(*entering.gaps.values())))

    def take(self, step: program.Take) -> None:
        graph = self.graph
        reader = self.reader
        streams = self.streams
        name = additions.substance_named(step.substance, reader)
        share = reader.share(step.share)
        held = self.stream.columns.get(name) or Column(graph.zero, graph.zero)
        taken = streams.cells(Column(graph.multiply(held.share, share), held.composition))
        reader.locals[step.name] = taken
        reader.vanishing.add(taken)
        kept = graph.subtract(graph.one, share)
        before = self.stream
        steering = gaps.within(reader.lack, before.rows_of(name))
        unknown = gaps.within(before.gaps.get(name, NOTHING), share.rows)
        reader.local_lacks[step.name] = gaps.joined(steering, unknown)
        self.stream = streams.scaled(before, lambda other: kept if other == name else graph.one)
        self.stream = self.stream.steered(steering, [name], before)

    def change(self, step: program.Change) -> None:
        columns = []
        for label, amount in step.changes:
            name = additions.substance_named(label, self.reader)
            cells = self.reader.amounts(amount)
            columns.append((name, self.streams.column(cells)))
            self.unchecked[name] = amount.place
            if self.reader.lack or name in self.stream.gaps:
                self.stream = self.stream.with_lack(name, self.lack_after_adding(name, cells))
        self.stream = self.streams.added(self.stream, columns)
        for name in step.scarce:
            wording = f"The reaction needs more {name} than there is, and would leave"
            advice = f" There is {name} to spare in other fractions or materials, but each reacts on its own."
            place = self.unchecked.pop(name)
            if_elsewhere = f"{advice} {apart.REMEDY}"
            self.stream = without_negative(self.stream, name, self.reader, place, wording, if_elsewhere)

    def act_on_whole(self, step: program.WholeStream) -> None:
        if not self.stream.rows:
            self.reader.locals.update(dict.fromkeys(_local_names(step.steps), self.graph.zero))
            return
        checks = self.frame.record.checks
        known = len(checks)
        before = whole_stream.pooled(self.stream, self.streams)
        pool = NodePass(self.node, self.frame, before, self.gate)
        after = pool.run(step.steps)
        checks[known:] = [replace(check, is_of_whole_stream=True) for check in checks[known:]]
        self.stream = whole_stream.spread(self.stream, before, after, step.source, self.streams)
        if step is not self.node.steps[-1]:  # a kept value or a loss may read what the lines worked out
            for name in _local_names(step.steps):
                value = pool.reader.locals[name]
                assert isinstance(value, Value)
                self.reader.locals[name] = self.graph.total(pool.reader.only_held(value))
                self.reader.local_lacks[name] = gaps.pooled(pool.reader.local_lacks[name], gaps.EVERY_ROW)

    def lack_after_adding(self, name: str, cells: Value) -> Lack:
        """A node that makes a substance thereby says how much of it there is."""
        lack = dict(self.stream.gaps.get(name, NOTHING))
        if cells.bounds.high > 0:
            unmade = lack.pop((name, OWN_ROW), 0) & ~cells.rows
            if unmade:
                lack[name, OWN_ROW] = unmade
        return gaps.joined(lack, self.in_own_rows(self.reader.lack))

    def need(self, step: program.Need) -> None:
        lacks = [self.streams.lack(self.stream, self.reader.label(name)) for name in step.substances]
        self.frame.ask(gaps.joined(*lacks), self.reader.active)

    def degrade(self, formula: program.Formula) -> None:
        graph = self.graph
        streams = self.streams
        self.check_amounts()
        reader = ExpressionPlanner(self.frame, self.stream, self.reader.active)
        for name in self.reader.locals.keys() - reader.locals.keys():  # what the node's own steps worked out
            reader.locals[name] = self.reader.locals[name]
            reader.local_lacks[name] = self.reader.local_lacks.get(name, NOTHING)
        share = graph.multiply(reader.share(formula), graph.numeric(self.gate))
        before = self.stream
        kept = graph.subtract(graph.one, share)
        self.degraded.append(streams.scaled(before, share).steered(reader.lack, source=before))
        self.stream = streams.scaled(before, kept).steered(reader.lack, source=before)

    def book(self, step: program.Book, is_as_found: bool = False) -> None:
        graph = self.graph
        reader = self.reader
        flow, compartment, unit = map(reader.label, (step.flow, step.compartment, step.unit))
        if compartment.partition("/")[0] not in COMPARTMENTS:
            message = f"'{compartment}' is not a compartment. They are {listing(COMPARTMENTS)}"
            reader.check(reader.active, step.amount.place, message)
        amount = graph.multiply(reader.number(step.amount), graph.numeric(reader.active))
        place = self.frame.instance.place(step.amount.place)
        doubt = self.stream.doubt
        lack = gaps.joined(reader.lack, doubt)
        booking = Booking(
            self.address,
            flow,
            compartment,
            unit,
            amount,
            reader.active,
            place,
            lack,
            bool(doubt),
            is_as_found,
        )
        self.frame.record.bookings.append(booking)
        self.frame.ask(gaps.carbon_in(reader.lack), reader.active)

    def as_found(self, step: program.AsFound) -> None:
        planning = self.frame.planning
        spared = planning.spared
        for inner in step.steps:
            if not isinstance(inner, program.Book):
                self.do(inner)
            elif self.may_be_any(inner.amount):
                self.reader.lack = NOTHING
                self.book(inner, is_as_found=True)
        planning.spared = spared  # its given() makes no assumption to tell the user of

    def may_be_any(self, amount: program.Formula) -> bool:
        return bool(self.reader.number(amount).rows or self.reader.lack)

    def require(self, step: program.Require) -> None:
        graph = self.graph
        reader = self.reader
        condition = step.condition
        holds = graph.truth(reader.each(condition) if step.each else reader.number(condition))
        unmet = graph.both(reader.row_mask() if step.each else reader.active, graph.negation(holds))
        message = step.message or f"The requirement '{condition.source}' is not met"
        reader.check(unmet, condition.place, message, per_row=step.each)

    def warn(self, step: program.Warn) -> None:
        reader = self.reader
        amount = self.graph.where(reader.row_mask(), reader.amounts(step.amount), self.graph.number(0))
        if amount.rows:
            place = self.frame.instance.place(step.amount.place)
            self.frame.record.cautions.append(Caution(place, step.message, amount))

    def repeat(self, step: program.Repeat) -> None:
        schedule = Schedule(step.iteration, self.reader)
        addition = added_at_once(step.steps, self.address, schedule, self.reader)
        if addition:
            self.add(addition)
            return
        keeping = [each for each in step.steps if isinstance(each, program.Keep)]
        is_empty = not (self.stream.columns or self.stream.gaps)
        changes_nothing = is_empty and all(map(_is_equation, step.steps))

        def act(frame: Frame, one_pass: OnePass, stream: Stream) -> PassResult:
            stream = stream.doubted(one_pass.doubt)
            action = NodePass(self.node, frame, stream, one_pass.gate)
            # The last pass gives the values that are shown.
            steps = () if changes_nothing and not schedule.may_be_last(one_pass) else step.steps
            held = self.streams.chosen(one_pass.gate, action.run(steps), stream)
            frame.record.degraded += action.degraded
            taken = self.graph.both(one_pass.gate, self.reader.active)
            kept = kept_in_pass(keeping, one_pass, action.reader)
            return PassResult(held, taken, Record(nodes={self.address: [held]}), kept)

        record = self.frame.record
        earlier = len(record.degraded)
        iterated = iterate(schedule, self.stream, act)
        self.stream = iterated.carried
        # What the passes lost is this node's to report, as for any other step.
        self.degraded += record.degraded[earlier:]
        del record.degraded[earlier:]
        note_passes(self.address, keeping, schedule, iterated)

    def check_amounts(self) -> None:
        """A mass may be negative between two steps, but not once the node has finished with it."""
        substances = self.frame.planning.request.substances
        for name, place in self.unchecked.items():
            if substances[name].unit == "kg":
                wording = f"{name} cannot be negative, but becomes"
                self.stream = without_negative(self.stream, name, self.reader, place, wording)
        self.unchecked = {}
