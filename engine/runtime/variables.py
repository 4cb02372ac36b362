"""What a run may change or vary, and the check of what it was asked to."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from engine import program
from engine.compiler.definitions import range_fault
from engine.expressions.tree import Bound, walk
from engine.frozen import frozen
from engine.model.answers import faults_in
from engine.model.diagram import Address, Parameter, Substance
from engine.model.distributions import Distribution, is_distribution, parse_distribution
from engine.model.material import Material, find_fraction
from engine.model.operators import Role
from engine.model.schema import is_number
from engine.planner.additions import content_of
from engine.planner.demands import KnownDemands, demands_of
from engine.planner.plan import steps_in
from engine.planner.state import PlanRequest, cell_name, draw_name, variable_name
from engine.problems import TOP, MatterflowError, Problem, error, listing, suggestion
from engine.program import CompiledGraph, Module, Program
from engine.runtime.run import Setup


@frozen
class Variable:
    """A number that an analysis can vary. A plain run uses the `nominal` value."""

    nominal: float
    distribution: Distribution | None = None
    min: float | None = None
    max: float | None = None
    unit: str = ""
    is_sought: bool = False  # by a specification, which varying it switches off

    @property
    def bounds(self) -> tuple[float, float]:
        low = -math.inf if self.min is None else self.min
        high = math.inf if self.max is None else self.max
        return low, high


class Variables:
    """A program's parameters and uncertain cells, by the names that a run knows them by."""

    def __init__(self, whole: Program, known: KnownDemands) -> None:
        self.program = whole
        self.demands = demands_of(whole, known)
        steps = list(steps_in(whole.module.graph))
        self.parameters: dict[str, Parameter] = {}
        self.text: set[str] = set()  # the parameters that hold text
        self.free: dict[str, Variable] = {}  # numeric parameters that nothing else decides
        self.cells: dict[str, Variable] = {}  # distributions in tables and in expressions
        self.plain_cells: set[str] = set()  # numbers in tables, which a run may set but never varies
        self.sought: dict[str, Variable] = {}  # the parameters that specifications vary
        self._sought_names: set[str] = set()
        self.counts_passes = False  # whether a free parameter says how many passes an iteration takes
        self._add(whole.module, (), {})
        for address, step in steps:
            if isinstance(step, program.RunTemplate):
                # The cells of a borrowed table are variables of the diagram that lends it.
                own = {name: table for name, table in step.module.tables.items() if name not in step.borrowed}
                self._add(replace(step.module, tables=own), address, step.settings)
        # The steps that bring in a material, each with the address of its node.
        self.steps = [(address, step) for address, step in steps if isinstance(step, _ADDING)]
        # The diagram's own inputs, and those of them that a feedback output supplies.
        self.feeds = {
            address[0]: step
            for address, step in self.steps
            if len(address) == 1 and isinstance(step, program.Feed)
        }
        feedbacks = [node for node in whole.module.graph.nodes.values() if node.role is Role.FEEDBACK]
        self.fed_back = {
            step.to for node in feedbacks for step in node.steps if isinstance(step, program.FeedBack)
        }
        self.has_generators = any(not isinstance(step, program.Feed) for _, step in self.steps)

    def _add(self, module: Module, address: Address, settings: Mapping[str, object]) -> None:
        self._sought_names.update(variable_name(address, each.vary) for each in module.specifications)
        for key, parameter in module.parameters.items():
            name = variable_name(address, key)
            low = parameter.min
            high = parameter.max
            self.parameters[name] = parameter
            if isinstance(parameter.value, str) or (key in module.formulas and module.formulas[key].is_text):
                self.text.add(name)
            elif parameter.value is None or key in settings:
                continue
            elif name in self._sought_names:
                first_guess = float(parameter.value)
                self.sought[name] = Variable(first_guess, None, low, high, parameter.unit, is_sought=True)
            else:
                spread = (
                    parse_distribution(parameter.distribution, low, high) if parameter.distribution else None
                )
                self.free[name] = Variable(float(parameter.value), spread, low, high, parameter.unit)
        counting = (variable_name(address, key) for key in _counting_parameters(module.graph))
        self.counts_passes |= any(name in self.free for name in counting)
        for key, distribution in module.uncertain.items():
            self.cells[variable_name(address, key)] = _uncertain(distribution)
        for key, table in module.tables.items():
            for row in table.rows:
                for column, cell in zip(table.columns, row, strict=True):
                    if isinstance(cell, Distribution):
                        self.cells[cell_name(address, key, row[0], column)] = _uncertain(cell)
                    elif isinstance(cell, int | float) and column != table.columns[0]:
                        self.plain_cells.add(cell_name(address, key, row[0], column))

    def of(self, request: PlanRequest) -> dict[str, Variable]:
        """With the uncertain cells of this run's materials. A variable that the run sets is fixed."""
        found = {**self.free, **self.sought, **self.cells, **dict(self._material_cells(request))}
        for name, value in request.fixed.items():
            if not isinstance(value, str):
                parameter = self.parameters.get(name, Parameter())
                blank = Variable(value, None, parameter.min, parameter.max, parameter.unit)
                found[name] = replace(found.get(name, blank), nominal=value, distribution=None)
        return found

    def of_setup(self, setup: Setup) -> dict[str, Variable]:
        """With the distributions that the setup gives in place of values."""
        found = self.of(self.request(setup, plain=False))
        for name, given in setup.parameters.items():
            if distribution := self._distribution(name, given):
                found[name] = replace(found[name], distribution=distribution)
        return found

    def _distribution(self, name: str, value: float | str) -> Distribution | None:
        """The one that a setup gives as a variable's value, if it does. Raises ValueError."""
        if name in self.text or not is_distribution(value):
            return None
        parameter = self.parameters.get(name, Parameter())
        return parse_distribution(str(value), parameter.min, parameter.max)

    def _material_cells(self, request: PlanRequest) -> Iterator[tuple[str, Variable]]:
        for address, step in self.steps:
            content, only = content_of(address, step, request)
            if isinstance(content, program.AddSample):
                sample = content.sample.only(only) if only and content.sample.draws else content.sample
                for cell, distribution in sample.draws.items():
                    yield draw_name(address, cell), _uncertain(distribution)
            elif content:
                for fraction, amounts in content.fractions:
                    if only and fraction not in only:
                        continue
                    for name, amount in amounts:
                        if isinstance(amount, Distribution):
                            yield draw_name(address, f"{fraction}: {name}"), _uncertain(amount)

    def request(self, setup: Setup, plain: bool) -> PlanRequest:
        """Raises MatterflowError with all that is wrong in the setup."""
        problems: list[Problem] = []
        materials = self._materials(setup, problems)
        substances = dict(self.program.substances)
        for material in materials.values():
            for name in dict.fromkeys(name for amounts in material.fractions.values() for name in amounts):
                substances.setdefault(name, Substance(material.units.get(name, "kg")))
        request = PlanRequest(substances, {}, {}, materials, self._only(setup, materials, problems), plain)
        fixed = {
            name: self._value(name, value, request, problems) for name, value in setup.parameters.items()
        }
        contents = [content_of(address, step, request)[0] for address, step in self.steps]
        if setup.assume:
            fractions = [name for content in contents for name in _fractions_of(content)]
            problems += [error("assume", fault) for fault in faults_in(setup.assume, fractions).values()]
        if problems:
            raise MatterflowError(*problems)
        samples = (content.sample for content in contents if isinstance(content, program.AddSample))
        analysed = frozenset[str]().union(*(row for sample in samples for row in sample.fractions.values()))
        return replace(request, fixed=fixed, answers=setup.assume, demands=self.demands, analysed=analysed)

    def missing_materials(self, request: PlanRequest) -> list[Problem]:
        spared = self.fed_back if self.has_generators or len(self.feeds) > 1 else ()
        return [
            error(
                TOP / "nodes" / name / "sample",
                f"The input '{name}' has no material. Choose a sample, or type its fractions.",
            )
            for name, feed in self.feeds.items()
            if feed.content is None and name not in request.materials and name not in spared
        ]

    def _materials(self, setup: Setup, problems: list[Problem]) -> dict[str, Material]:
        materials = {}
        for name, material in setup.materials.items():
            if not name and len(self.feeds) == 1:
                name = next(iter(self.feeds))
            if name in self.feeds:
                materials[name] = material
            elif self.feeds:
                fault = (
                    f"There is no input '{name}'."
                    if name
                    else "Say which input gets the material, as INPUT=FILE."
                )
                problems.append(error("material", f"{fault} The inputs are {listing(self.feeds)}."))
            else:
                problems.append(error("material", "The diagram has no input to take a material."))
        return materials

    def _only(
        self, setup: Setup, materials: Mapping[str, Material], problems: list[Problem]
    ) -> dict[str, tuple[str, ...]]:
        """An input that has none of the fractions, such as a water supply, stays whole."""
        only: dict[str, tuple[str, ...]] = {}
        everything: list[str] = []
        if not setup.only:
            return only
        for name, feed in self.feeds.items():
            content = program.AddSample(materials[name], "") if name in materials else feed.content
            known = _fractions_of(content)
            everything += known
            found = [find_fraction(wanted, known) for wanted in setup.only]
            kept = tuple(dict.fromkeys(fraction for fraction in found if fraction))
            if kept:
                only[name] = kept
        for wanted in setup.only:
            if not any(find_fraction(wanted, kept) for kept in only.values()):
                advice = suggestion(wanted, everything) or f" It has {listing(everything) or 'none'}."
                problems.append(error("fraction", f"The material has no fraction '{wanted}'.{advice}"))
        return only

    def _value(
        self, name: str, value: float | str, request: PlanRequest, problems: list[Problem]
    ) -> float | str:
        place = TOP / "parameters" / name
        is_declared = name in self.parameters or name in self.plain_cells
        known = {} if is_declared else self.of(request)
        if not is_declared and name not in known:
            advice = (
                suggestion(name, [*self.parameters, *known, *sorted(self.plain_cells)])
                or f" There is {listing(self.parameters) or 'none'}."
            )
            problems.append(error(place, f"There is no parameter '{name}'.{advice}"))
            return value
        try:
            distribution = self._distribution(name, value)
        except ValueError as refusal:
            problems.append(error(place, str(refusal)))
            return value
        if distribution:
            value = distribution.nominal
        elif name in self.text:
            value = str(value)
        else:
            try:
                # Python alone would read 1_000 as a number.
                number = float(value.replace("_", "?") if isinstance(value, str) else value)
            except (ValueError, TypeError, OverflowError):
                number = float("nan")
            if not is_number(number):
                advice = " It has a decimal comma: write a point." if "," in str(value) else ""
                problems.append(error(place, f"'{name}' must be a number, not '{value}'.{advice}"))
                return value
            value = number
        if fault := range_fault(name, self.parameters.get(name, Parameter()), value):
            problems.append(error(place, fault))
        return value


_ADDING = (program.Feed, program.AddFractions, program.AddSample)


def _counting_parameters(graph: CompiledGraph) -> Iterator[str]:
    """Those that the bounds of an iteration read, in a graph and its composites."""
    iterations = [flow.iteration for flow in graph.flows]
    for node in graph.nodes.values():
        for step in node.steps:
            if isinstance(step, program.Repeat | program.RunComposite):
                iterations.append(step.iteration)
            if isinstance(step, program.RunComposite):
                yield from _counting_parameters(step.graph)
    for iteration in filter(None, iterations):
        for bound in filter(None, (iteration.min, iteration.max)):
            for branch in walk(bound.tree):
                if isinstance(branch, Bound) and branch.kind == "parameter":
                    yield branch.parts[-1]


def _fractions_of(content: program.AddSample | program.AddFractions | None) -> list[str]:
    if isinstance(content, program.AddSample):
        return list(content.sample.fractions)
    return [label for label, _ in (content.fractions if content else ()) if isinstance(label, str)]


def _uncertain(distribution: Distribution) -> Variable:
    return Variable(distribution.nominal, distribution, distribution.min, distribution.max)
