"""What an operator's declaration uses to read its node.

Every reader reports faults and returns a harmless stand-in, so that one check finds all problems.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from engine import limits
from engine.compiler import kept, lines, names, solving
from engine.compiler.binding import bind
from engine.compiler.scope import Local, Scope
from engine.compiler.template_tables import with_tables
from engine.expressions.tree import Bound, Call, Number
from engine.model import schema
from engine.model.answers import Answers, faults_in
from engine.model.diagram import Address, Graph, Node, Substance
from engine.model.distributions import is_distribution, parse_distribution
from engine.model.material import Material, find_fraction
from engine.model.operators import COMPARTMENTS, Operator, PropertyKind, Role
from engine.model.schema import EXPRESSION, TEXT
from engine.problems import Place, listing
from engine.program import (
    Amount,
    Book,
    CompiledGraph,
    Formula,
    Iteration,
    Keep,
    Label,
    Let,
    Need,
    Require,
    RunComposite,
    RunTemplate,
    Step,
    Unknown,
    Warn,
)

Amounts = tuple[tuple[Label, Amount], ...]

_TABLES = schema.list_of(schema.TABLE, "a list of tables such as [{ key = value }]")
SHAPES = {
    **dict.fromkeys(PropertyKind, TEXT),
    **dict.fromkeys((PropertyKind.EXPRESSION, PropertyKind.CONDITION), EXPRESSION),
    **dict.fromkeys(
        (
            PropertyKind.NAMES,
            PropertyKind.SUBSTANCES,
            PropertyKind.LINES,
            PropertyKind.EQUATIONS,
            PropertyKind.LINKS,
            PropertyKind.OUTLETS,
        ),
        schema.TEXTS,
    ),
    **dict.fromkeys((PropertyKind.AMOUNTS, PropertyKind.SETTINGS, PropertyKind.ANSWERS), schema.EXPRESSIONS),
    **dict.fromkeys((PropertyKind.EXCHANGES, PropertyKind.PER_TONNE, PropertyKind.REQUIREMENTS), _TABLES),
    **dict.fromkeys(
        (PropertyKind.FRACTION_GRID, PropertyKind.SUBSTANCE_GRID),
        schema.table_of(schema.EXPRESSIONS, "a table such as { paper = { fines = 20 } }"),
    ),
    PropertyKind.COUNT: schema.NUMBER,
    PropertyKind.FLAG: schema.FLAG,
    PropertyKind.TABLES: schema.TABLE,
    PropertyKind.ITERATION: schema.TABLE,
    PropertyKind.FRACTIONS: schema.table_of(
        schema.EXPRESSIONS, "a table such as { grass = { Water = 280 } }"
    ),
    PropertyKind.UNKNOWNS: schema.table_of(schema.TABLE, "a table such as { x = { guess = 1 } }"),
}
_EXCHANGE = {"flow": TEXT, "compartment": TEXT, "amount": EXPRESSION, "unit": TEXT, "description": TEXT}
_USE_PER_TONNE = {**_EXCHANGE, "dry": schema.FLAG}
_REQUIREMENT = {"condition": EXPRESSION, "message": TEXT, "each": schema.FLAG, "warn": schema.FLAG}


class Lowering:
    """One node on its way to steps. An operator's `lower` gets this, and reads each property by its key.

    There is a reader for each kind of property, such as `formula`, `label` and `amounts`. Expressions are
    bound as they are read, so a name that `declare` or `lines` adds is seen by later readers only.
    """

    def __init__(
        self,
        id: str,
        node: Node,
        operator: Operator,
        scope: Scope,
        place: Place,
        compile_graph: Callable[[Scope, Place], CompiledGraph],
    ) -> None:
        self.id = id
        self.place = place
        self._node = node
        self._operator = operator
        self._compile_graph = compile_graph
        compilation = scope.compilation
        self._compilation = compilation
        self._scope = scope.with_stream()
        self._scope_of_node = self._scope  # without its counter and its own values
        self._first_formula = len(compilation.formulas)
        self._lets: list[Let] = []
        types = {declared.key: SHAPES[declared.kind] for declared in operator.properties}
        self._given = compilation.keys(node.properties, {**types, **schema.KEYS[Node]}, place)
        self.iteration: Iteration | None = None
        self.is_whole_stream = self._given.get("whole_stream") is True
        for declared in operator.properties:
            if declared.required and node.properties.get(declared.key) in (None, "", [], {}):
                self.error(declared.key, f"'{declared.key}' is missing. {declared.help}")
                self._given.pop(declared.key, None)
            if declared.kind is PropertyKind.ITERATION and self.has(declared.key):
                given = self._given[declared.key]
                self.iteration, self._scope = names.iteration(given, self._scope, place / declared.key)
        self._scope_of_pass = self._scope
        for declared in operator.properties:
            compilation.scopes[(*place.path, declared.key)] = self._scope_of(declared.key)

    @property
    def substances(self) -> Mapping[str, Substance]:
        return self._compilation.substances

    @property
    def is_replaced(self) -> bool:
        """Whether the node's material is another than the one that the diagram's tests run on."""
        return self._node.original is not None

    def has(self, key: str) -> bool:
        return key in self._given

    def has_default(self, key: str) -> bool:
        declared = self._operator.property(key)
        return declared is not None and declared.default is not None

    def error(self, key: str, message: str) -> None:
        self._compilation.error(self.place / key, message)

    def at_most_one_of(self, first: str, second: str) -> None:
        if self.has(first) and self.has(second):
            self.error(second, f"Give either '{first}' or '{second}', not both.")

    def declare(self, name: str) -> None:
        """Makes a local value visible to what is read from here on."""
        self._scope = self._scope.with_local(name, Local())

    def mention(self, key: str, substances: Iterable[str]) -> None:
        for name in substances:
            self._compilation.use(self.place / key, "substance", name)

    def text(self, key: str) -> str:
        return str(self._value(key, ""))

    def count(self, key: str) -> int:
        count = self._value(key, 1)
        if count != int(count) or not 1 <= count <= limits.PASSES:
            self.error(key, f"This must be a whole number from 1 to {limits.PASSES}.")
        return int(count)

    def formula(self, key: str) -> Formula:
        source = self._value(key, None)
        if source is None:
            return Formula(Number(0), "", self.place / key)
        return bind(source, self._scope_of(key), self.place / key)

    def optional_label(self, key: str) -> Label | None:
        return self._label(key, self._given[key], self.place / key) if self.has(key) else None

    def label(self, key: str) -> Label:
        return self.optional_label(key) or str(self._value(key, ""))

    def labels(self, key: str) -> tuple[Label, ...]:
        return tuple(
            self._label(key, name, self.place / key / index)
            for index, name in enumerate(self._value(key, ()))
        )

    def amounts(self, key: str) -> Amounts:
        return self._amounts(self._value(key, {}), self.place / key)

    def fractions(self, key: str) -> tuple[tuple[Label, Amounts], ...]:
        place = self.place / key
        return tuple(
            (names.label(name, self._scope, place / name), self._amounts(amounts, place / name))
            for name, amounts in self._value(key, {}).items()
        )

    def outlets(self, key: str) -> tuple[str, ...]:
        given = self._value(key, ())
        for index, name in enumerate(given):
            place = self.place / key / index
            names.check_name(name, place, self._compilation)
            if "." in name:
                self._compilation.error(place, "An outlet's name cannot hold a dot.")
            elif name in given[:index]:
                self._compilation.error(place, f"There are two outlets called '{name}'.")
        if len(given) < 2:
            self.error(key, "Name at least two outlets. The last takes what the others leave.")
        return tuple(dict.fromkeys(given))

    def grid(self, key: str, columns: Sequence[str]) -> dict[str, dict[str, Formula]]:
        """By row and column. A row with no cells is left out."""
        rows = {}
        for name, cells in self._value(key, {}).items():
            place = self.place / key / name
            given = self._compilation.keys(cells, dict.fromkeys(columns, EXPRESSION), place)
            if not name.strip():
                self._compilation.error(place, "The row has no name.")
            elif given:
                scope = self._scope_of(key)
                rows[name] = {column: bind(cell, scope, place / column) for column, cell in given.items()}
        return rows

    def is_substance(self, key: str, row: str, name: str) -> bool:
        """Whether a grid's row names a substance, or TS. If it does not, that is reported."""
        place = self.place / key / row
        if name.startswith("="):
            self._compilation.error(place, "Name the substance itself here.")
        elif name != "TS":
            names.substance_label(name, self._scope, place)
        return name == "TS" or (name in self.substances and "`" not in name)

    def sample(self, key: str) -> Material:
        return self._compilation.samples.get(self.text(key)) or Material(self.id, {})

    def _own_fractions(self) -> list[str]:
        known: list[str] = []
        for declared in self._operator.properties:
            if declared.kind is PropertyKind.SAMPLE and self.has(declared.key):
                known += self.sample(declared.key).fractions
            elif declared.kind is PropertyKind.FRACTIONS:
                known += self._value(declared.key, {})
        return known

    def answers(self, key: str) -> Answers:
        answers = self._value(key, {})
        faults = faults_in(answers, self._own_fractions())
        for name, fault in faults.items():
            self._compilation.error(self.place / key / name, fault)
        return {name: answer for name, answer in answers.items() if name not in faults}

    def needs(self, key: str) -> list[Step]:
        place = self.place / key
        needed = tuple(
            names.substance_label(name, self._scope, place / index)
            for index, name in enumerate(self._value(key, ()))
        )
        return [Need(needed, place)] if needed else []

    def only(self, key: str) -> tuple[str, ...]:
        """Some of the fractions of the node's sample or typed fractions, spelt as they are there."""
        known = self._own_fractions()
        kept = []
        for name in self._value(key, ()):
            if found := find_fraction(name, known):
                kept.append(found)
            elif known:
                advice = self._compilation.suggest(name, known) or f" It has {listing(known)}."
                self.error(key, f"The material has no fraction '{name}'.{advice}")
        return tuple(kept)

    def exchanges(self, key: str) -> list[Step]:
        entries = self._entries(key, _EXCHANGE, "flow", "compartment", "amount")
        return [self._booking(entry, place, self._scope) for entry, place in entries]

    def per_tonne(self) -> list[Step]:
        """What the node books for each tonne of its stream."""
        steps: list[Step] = []
        for declared in self._operator.properties:
            if declared.kind is PropertyKind.PER_TONNE:
                for entry, place in self._entries(declared.key, _USE_PER_TONNE, "flow", "amount"):
                    booking = self._booking(entry, place, self._scope_of_node)
                    weight = Bound("content", ("TS" if entry.get("dry") else "Mass",))
                    tonnes = Call("/", (weight, Number(1000)))
                    tree = Call("*", (booking.amount.tree, tonnes), booking.amount.tree.span)
                    steps.append(replace(booking, amount=replace(booking.amount, tree=tree)))
        return steps

    def _booking(self, entry: Mapping[str, Any], place: Place, scope: Scope) -> Book:
        flow = names.label(entry.get("flow", "?"), scope, place / "flow")
        compartment = names.label(entry.get("compartment", "technosphere"), scope, place / "compartment")
        unit = names.label(entry.get("unit", "kg"), scope, place / "unit")
        if isinstance(compartment, str) and compartment.partition("/")[0] not in COMPARTMENTS:
            advice = self._compilation.suggest(compartment, COMPARTMENTS)
            message = f"'{compartment}' is not a compartment.{advice} They are {listing(COMPARTMENTS)}."
            self._compilation.error(place / "compartment", message)
        amount = bind(entry.get("amount", 0), scope, place / "amount")
        return Book(flow, compartment, unit, amount)

    def requirements(self, key: str) -> list[Step]:
        steps: list[Step] = []
        for entry, place in self._entries(key, _REQUIREMENT, "condition"):
            only_warns = entry.get("warn", False)
            scope = self._scope.by_fraction(only_warns or entry.get("each", False))
            condition = bind(entry.get("condition", 1), scope, place / "condition")
            message = entry.get("message", "")
            if only_warns:
                unmet = replace(condition, tree=Call("if", (condition.tree, Number(0), Number(1))))
                steps.append(Warn(unmet, message or f"The requirement '{condition.source}' is not met"))
            else:
                steps.append(Require(condition, message, scope.per_fraction))
        return steps

    def lines(self, key: str) -> list[Step]:
        steps: list[Step] = []
        place = self.place / key
        for index, line in enumerate(self._value(key, ())):
            if not lines.is_remark(line):
                step, scope = lines.assignment(line, self._scope_of(key), place / index)
                self._scope = self._scope.with_locals(scope.locals)
                if step:
                    steps.append(step)
        self._lets += [step for step in steps if isinstance(step, Let)]
        return steps

    def unknowns(self, key: str) -> tuple[Unknown, ...]:
        unknowns = solving.unknowns(self._value(key, {}), self._scope_of(key), self.place / key)
        for unknown in unknowns:
            self.declare(unknown.name)
        return unknowns

    def equations(self, key: str, unknowns: Sequence[Unknown]) -> tuple[Formula, ...]:
        return solving.equations(self._value(key, ()), unknowns, self._scope_of(key), self.place / key)

    def jacobian(
        self, unknowns: Sequence[Unknown], equations: Sequence[Formula]
    ) -> tuple[tuple[Formula, ...], ...] | None:
        return solving.jacobian(unknowns, equations, self._scope.by_fraction())

    def input_id(self, key: str) -> str:
        inputs = self._compilation.ids(self._scope.graph or Graph(), Role.INPUT)
        return self._choice(key, inputs, "input", self._scope.address)

    def check_links(self, key: str) -> None:
        diagram = self._compilation.source.diagram
        graph = self._scope.graph or Graph()
        for index, name in enumerate(self._value(key, ())):
            place = self.place / key / index
            if name in graph.nodes:
                self._compilation.use(place, "node", *self._scope.address, name)
            elif name in diagram.parameters or name in diagram.tables:
                self._compilation.use(place, "parameter" if name in diagram.parameters else "table", name)
            else:
                self._compilation.warn(place, f"The comment links to '{name}', which is not here.")

    def keeping(self) -> list[Keep]:
        """What the iteration keeps. Read it last, so that it sees the node's own local values."""
        return self._keep_steps(self._scope)

    def _keep_steps(self, scope: Scope) -> list[Keep]:
        if self.iteration is None:
            return []
        place = self.iteration.place
        given = self._given[str(place.path[-1])].get("keep")
        outer = self._scope_of_pass.locals
        own = [name for name, local in scope.locals.items() if local is not outer.get(name)]
        return kept.keep_steps(given, scope, place / "keep", own, self.is_whole_stream)

    def composite(self, carry: str, loss: str) -> list[Step]:
        address = (*self._scope.address, self.id)
        ports = self._compilation.ports[address]
        inside = replace(self._scope, graph=self._node.graph, address=address)
        graph = self._compile_graph(inside, self.place)
        carried = self._choice(carry, ports.outputs, "output", address)
        if self.iteration:
            if len(ports.inputs) != 1:
                message = f"An iterated composite needs exactly one input, but has {len(ports.inputs)}."
                self._compilation.error(self.iteration.place, message)
            if not self.has(carry) and len(ports.outputs) != 1:
                self.error(
                    carry, f"Say which output feeds the next pass: {listing(ports.outputs) or 'add one'}."
                )
            carried = carried or next(iter(ports.outputs), "")
        run = RunComposite(graph, self.iteration, carried, self.formula(loss) if self.has(loss) else None)
        return [run, *self._keep_steps(inside)]

    def template(self, settings: str, tables: str) -> list[Step]:
        inner = self._compilation.inner.get((*self._scope.address, self.id))
        formulas = {}
        for name, source in self._value(settings, {}).items():
            place = self.place / settings / name
            is_text = name in inner.text_names if inner else None
            known = inner.source.diagram.parameters if inner else {}
            if inner and name not in known:
                advice = self._compilation.suggest(name, known) or f" It has {listing(known) or 'none'}."
                self._compilation.error(place, f"The template has no parameter '{name}'.{advice}")
            elif inner and is_text and source in known[name].choices and not self._scope.kind_of(source):
                source = f'"{source}"'  # one of the choices needs no quotes of its own
            formulas[name] = bind(source, self._scope, place, is_text)
        if inner is None or inner.program is None:
            return []
        step = RunTemplate(inner.program.module, formulas)
        if self.has(tables):
            step = with_tables(step, self._given[tables], inner, self.place / tables, self._compilation)
        return [step]

    def finish(self) -> None:
        """Warns of each local value that nothing reads, which is usually a misspelt substance."""
        if not self._lets:
            return
        formulas = self._compilation.formulas
        own = islice(reversed(formulas.values()), len(formulas) - self._first_formula)
        read = {name for formula in own for name in lines.locals_in(formula)}
        for let in self._lets:
            if let.name not in read:
                advice = self._compilation.suggest(let.name, self.substances)
                message = f"'{let.name}' is not a substance, and no other line reads it.{advice}"
                if let.name in self.substances:
                    message = f"Another '{let.name}' hides the substance. To set that, write this.{let.name}."
                self._compilation.warn(let.value.place, message)

    def _value(self, key: str, blank: Any) -> Any:
        """What the node gives, or else the property's default, or else `blank`."""
        if key in self._given:
            return self._given[key]
        declared = self._operator.property(key)
        return blank if declared is None or declared.default is None else declared.default

    def _scope_of(self, key: str) -> Scope:
        declared = self._operator.property(key)
        if declared is None or not declared.per_fraction:
            return self._scope
        # Degradation comes after the node's own work, when the stream is in its fractions again.
        return self._scope.by_fraction(key == "deg" or not self.is_whole_stream)

    def _label(self, key: str, text: str, place: Place) -> Label:
        declared = self._operator.property(key)
        if declared and declared.kind in (PropertyKind.SUBSTANCE, PropertyKind.SUBSTANCES):
            return names.substance_label(text, self._scope, place, declared.kind is PropertyKind.SUBSTANCES)
        return names.label(text, self._scope, place)

    def _amounts(self, given: Mapping[str, Any], place: Place) -> Amounts:
        amounts = []
        for name, source in given.items():
            here = place / name
            amounts.append((names.substance_label(name, self._scope, here), self._amount(source, here)))
        return tuple(amounts)

    def _amount(self, source: Any, place: Place) -> Amount:
        if not isinstance(source, str):
            return float(source)
        try:
            return parse_distribution(source) if is_distribution(source) else bind(source, self._scope, place)
        except ValueError as fault:
            self._compilation.error(place, str(fault))
            return 0.0

    def _entries(
        self, key: str, types: Mapping[str, schema.ValueType], *required: str
    ) -> Iterable[tuple[dict[str, Any], Place]]:
        for index, entry in enumerate(self._value(key, ())):
            place = self.place / key / index
            for name in required:
                if name not in entry:
                    self._compilation.error(place / name, f"'{name}' is missing.")
            yield self._compilation.keys(entry, types, place), place

    def _choice(self, key: str, ids: Sequence[str], kind: str, address: Address) -> str:
        name = self.text(key)
        if name in ids:
            self._compilation.use(self.place / key, "node", *address, name)
        elif self.has(key):
            advice = self._compilation.suggest(name, ids) or f" There is {listing(ids) or 'none'}."
            self.error(key, f"'{name}' is not an {kind}.{advice}")
        return name
