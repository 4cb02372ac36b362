"""From a diagram to a program. Never raises: a wrong diagram gives a list of all its problems."""

from collections.abc import Hashable, Iterator

from engine import limits
from engine.compiler import definitions
from engine.compiler.context import Compilation, Ports
from engine.compiler.graphs import compile_graph
from engine.compiler.impacts import compile_impacts
from engine.compiler.reuse import CompiledTemplates, identity_of
from engine.compiler.run_descriptions import check_records
from engine.compiler.scope import Scope
from engine.compiler.specifications import compile_specifications
from engine.compiler.substances import gather_substances
from engine.compiler.tables import compile_table
from engine.kernel.budget import Budget, TooMuchWork
from engine.model.diagram import Address, Graph, Node
from engine.model.operators import Operators, PropertyKind, Role
from engine.model.resources import Source
from engine.problems import TOP, MatterflowError, Place, errors_in
from engine.program import Module, Program

__all__ = ["Compilation", "compile_diagram", "nodes_in"]

_FILE_KINDS = (PropertyKind.SAMPLE, PropertyKind.TEMPLATE)
_DEFINITIONS = ("parameters", "results", "balances", "tables", "scenarios", "tests", "correlations")


def compile_diagram(
    source: Source, operators: Operators, earlier: CompiledTemplates | None = None
) -> Compilation:
    """Templates that are in `earlier` and have not changed are taken from there, and the rest are added."""
    compiler = _Compiler(operators, earlier or CompiledTemplates())
    try:
        compilation = compiler.compile(source, ())
    except TooMuchWork:
        refused = Compilation(source, operators, compiler.budget)
        message = f"The diagram's expressions are together longer than {limits.EXPRESSION_TEXT} characters."
        refused.error(TOP / "nodes", message)
        return refused
    compiler.earlier.keep(compiler.templates)
    return compilation


def nodes_in(
    graph: Graph, address: Address = (), place: Place = TOP
) -> Iterator[tuple[Address, Node, Place]]:
    """Every node, with those inside composites."""
    nodes_place = place / "nodes"
    for name, node in graph.nodes.items():
        here = nodes_place / name
        yield (*address, name), node, here
        if node.graph.nodes:
            yield from nodes_in(node.graph, (*address, name), here)


class _Compiler:
    """Compiles a diagram and the templates inside it, each of them once however often it is used."""

    def __init__(self, operators: Operators, earlier: CompiledTemplates) -> None:
        self.operators = operators
        self.earlier = earlier
        self.budget = Budget(None, limits.EXPRESSION_TEXT)
        self.templates: dict[Hashable, Compilation] = {}

    def compile(self, source: Source, outer: tuple[Source, ...]) -> Compilation:
        """`outer` holds the diagrams that this one is a template in, the outermost first."""
        compilation = Compilation(source, self.operators, self.budget)
        diagram = source.diagram
        template_places = self.load_files(compilation, (*outer, source))
        spent_before = self.budget.spent
        gather_substances(compilation, template_places)
        if self.is_too_large(compilation):
            return compilation
        for name, table in diagram.tables.items():
            compilation.tables[name] = compile_table(name, table, TOP / "tables" / name, compilation)
        parameters, formulas = definitions.compile_parameters(compilation)
        results = definitions.compile_results(compilation)
        graph = compile_graph(Scope(compilation, diagram.graph), TOP)
        compilation.graph = graph
        balances = definitions.compile_balances(compilation)
        specifications = compile_specifications(compilation)
        compilation.impacts = compile_impacts(compilation)
        check_records(compilation)
        compilation.text_length = self.budget.spent - spent_before
        compilation.problems = list(dict.fromkeys(compilation.problems))
        if not errors_in(compilation.problems):
            module = Module(
                diagram.name,
                parameters,
                formulas,
                compilation.tables,
                graph,
                results,
                balances,
                compilation.uncertain,
                specifications=specifications,
            )
            compilation.program = Program(
                module, compilation.substances, compilation.readings, compilation.impacts
            )
        return compilation

    @staticmethod
    def is_too_large(compilation: Compilation) -> bool:
        diagram = compilation.source.diagram
        graph = diagram.graph
        flows = len(graph.flows) + sum(len(node.graph.flows) for _, node, _ in nodes_in(graph))
        for size, limit, what in (
            (compilation.size, limits.NODES, "nodes, with those of its templates"),
            (flows, limits.FLOWS, "flows"),
            (compilation.depth, limits.NESTING, "levels of composites and templates"),
            *((len(getattr(diagram, section)), limits.DEFINITIONS, section) for section in _DEFINITIONS),
            (len(compilation.substances), limits.DEFINITIONS, "substances"),
        ):
            if size > limit:
                compilation.error(TOP / "nodes", f"The diagram has more than {limit} {what}.")
                return True
        return False

    def load_files(self, compilation: Compilation, chain: tuple[Source, ...]) -> dict[Address, Place]:
        """Loads the samples and templates and finds the ports, which expressions and flows need first.

        Gives the place at which each template node names its template.
        """
        places = {}
        for address, node, place in nodes_in(compilation.source.diagram.graph):
            compilation.size += 1
            compilation.depth = max(compilation.depth, len(address) - 1)
            operator = self.operators.get(node.op)
            if operator is None or compilation.size > limits.NODES:
                continue
            for declared in operator.properties:
                name = node.properties.get(declared.key)
                if not isinstance(name, str) or declared.kind not in _FILE_KINDS:
                    continue
                here = place / declared.key
                try:
                    if declared.kind is PropertyKind.SAMPLE and name not in compilation.samples:
                        compilation.samples[name] = compilation.source.resources.material(name)
                    elif declared.kind is PropertyKind.TEMPLATE and name:
                        places[address] = here
                        self.load_template(name, address, here, compilation, chain)
                except MatterflowError as fault:
                    compilation.report_at(here, fault)
            if address in compilation.inner:
                compilation.ports[address] = _ports(
                    compilation.inner[address].source.diagram.graph, compilation
                )
            elif operator.role is Role.COMPOSITE:
                compilation.ports[address] = _ports(node.graph, compilation)
            elif operator.outlets:
                compilation.ports[address] = Ports(("",), operator.outlets(node.properties))
        return places

    def load_template(
        self, name: str, address: Address, place: Place, compilation: Compilation, chain: tuple[Source, ...]
    ) -> None:
        known = compilation.templates_by_name.get(name)
        source = known.source if known else compilation.source.resources.template(name)
        identity = identity_of(source)
        if any(identity == outer.identity for outer in chain):
            circle = " → ".join(outer.diagram.name for outer in (*chain, source))
            compilation.error(place, f"The template contains itself: {circle}.")
            return
        if len(chain) > limits.NESTING:
            compilation.error(place, f"Templates are nested more than {limits.NESTING} deep.")
            return
        if identity not in self.templates:
            earlier = self.earlier.find(source)
            if earlier:
                self.take_over(earlier)
            else:
                self.templates[identity] = self.compile(source, chain)
        inner = self.templates[identity]
        compilation.inner[address] = inner
        compilation.templates_by_name[name] = inner
        compilation.size += inner.size
        compilation.depth = max(compilation.depth, len(address) + inner.depth)
        if inner.program is None:
            for problem in errors_in(inner.problems)[:3]:
                compilation.error(place, f"In the template '{name}', {problem}")

    def take_over(self, template: Compilation) -> None:
        """A template that was compiled before counts towards the limit as it did then."""
        identity = identity_of(template.source)
        if identity not in self.templates:
            self.templates[identity] = template
            self.budget.spend(template.text_length)
            for inner in template.templates_by_name.values():
                self.take_over(inner)


def _ports(inside: Graph, compilation: Compilation) -> Ports:
    return Ports(compilation.ids(inside, Role.INPUT), compilation.ids(inside, Role.OUTPUT, Role.FEEDBACK))
