"""Parameters, results and balances."""

from collections.abc import Mapping

from engine.compiler.binding import bind
from engine.compiler.context import Compilation
from engine.compiler.conversions import converted
from engine.compiler.names import check_name
from engine.compiler.scope import Scope
from engine.digraphs import topological_order
from engine.expressions.parser import parse
from engine.expressions.tokens import ExpressionError
from engine.expressions.tree import Name, walk
from engine.model.diagram import Address, Expression, Parameter, Result
from engine.model.distributions import parse_distribution
from engine.problems import TOP, Place, listing
from engine.program import Conserved, Formula


def range_fault(name: str, parameter: Parameter, value: Expression) -> str:
    """Why a parameter cannot take this value; empty if it can."""
    if parameter.choices and value not in parameter.choices:
        return f"'{name}' must be one of {listing(map(str, parameter.choices), 30)}, not '{value}'."
    if isinstance(value, str):
        return ""
    if parameter.min is not None and value < parameter.min:
        return f"'{name}' is {value:g}, below its min of {parameter.min:g}."
    if parameter.max is not None and value > parameter.max:
        return f"'{name}' is {value:g}, above its max of {parameter.max:g}."
    return ""


def compile_parameters(compilation: Compilation) -> tuple[dict[str, Parameter], dict[str, Formula]]:
    parameters = compilation.source.diagram.parameters
    formulas = {}
    compilation.text_names.update(name for name, each in parameters.items() if isinstance(each.value, str))
    ordered = _in_order(parameters, "parameters", compilation)
    for name in ordered:
        parameter = parameters[name]
        place = TOP / "parameters" / name
        _check_parameter(name, parameter, place, compilation)
        scope = Scope(compilation)
        compilation.scopes[(*place.path, "formula")] = scope
        if parameter.formula is not None:
            formulas[name] = bind(parameter.formula, scope, place / "formula", text=None)
            if formulas[name].is_text:
                compilation.text_names.add(name)
    return {name: parameters[name] for name in ordered}, formulas


def _check_parameter(name: str, parameter: Parameter, place: Place, compilation: Compilation) -> None:
    check_name(name, place, compilation)
    compilation.extra(parameter, place)
    value = parameter.value
    low = parameter.min
    high = parameter.max
    if name in compilation.source.diagram.substances:
        compilation.warn(place, f"This parameter hides the substance '{name}', which is then this.{name}.")
    if value is None and parameter.formula is None and not parameter.extra:
        compilation.error(place, "The parameter needs a value or a formula.")
    elif parameter.formula is not None and (value is not None or parameter.distribution):
        compilation.error(place / "formula", "A parameter with a formula takes no value and no distribution.")
    if isinstance(value, str) and (low is not None or high is not None or parameter.distribution):
        compilation.error(place / "value", f"'{value}' is text. Write a number, with a decimal point.")
    elif low is not None and high is not None and low > high:
        compilation.error(place / "min", "The min is above the max.")
    elif value is not None and (fault := range_fault(name, parameter, value)):
        compilation.error(place / "value", fault)
    if parameter.distribution:
        try:
            spread = parse_distribution(parameter.distribution, low, high)
        except ValueError as refusal:
            compilation.error(place / "distribution", f"Parameter '{name}': {refusal}")
            return
        if isinstance(value, int | float) and not spread.reaches(value):
            message = (
                f"'{name}' is {value:g}, which lies outside its distribution {spread}. A plain run uses the "
                "value and sampling uses the distribution, so write both in the same unit."
            )
            compilation.warn(place / "distribution", message)


def compile_results(compilation: Compilation) -> dict[str, Formula]:
    diagram = compilation.source.diagram
    formulas = {}
    for name in _in_order(diagram.results, "results", compilation):
        place = TOP / "results" / name
        since = len(compilation.reads)
        check_name(name, place, compilation)
        if name in diagram.parameters:
            compilation.error(place, f"'{name}' is both a parameter and a result. Rename one.")
        if diagram.results[name].made_at:
            compilation.error(place / "made_at", "Only a balance takes 'made_at'.")
        formulas[name] = _formula(diagram.results[name], Scope(compilation, diagram.graph), place)
        if diagram.results[name].convert:
            formulas[name] = converted(
                formulas[name], diagram.results[name].unit, Scope(compilation, diagram.graph)
            )
        compilation.result_reads[name] = {node for _, node in compilation.reads[since:]}
        del compilation.reads[since:]
    return formulas


def compile_balances(compilation: Compilation) -> dict[str, Conserved]:
    diagram = compilation.source.diagram
    balances = {}
    scope = Scope(compilation, diagram.graph, stream=True)
    for name, entry in diagram.balances.items():
        place = TOP / "balances" / name
        if entry.convert:
            compilation.error(place / "convert", "Only a result takes 'convert'.")
        nodes = tuple(
            _address(text, scope, place / "made_at" / index) for index, text in enumerate(entry.made_at)
        )
        balances[name] = Conserved(_formula(entry, scope, place), nodes)
    return balances


def _address(text: str, scope: Scope, place: Place) -> Address:
    address = tuple(text.split("."))
    start = 0
    depth = scope.descend(address).depth
    for index, part in enumerate(address[:depth]):
        span = (start, start + len(part)) if len(address) > 1 else None
        scope.compilation.use(place, "node", *address[: index + 1], span=span)
        start += len(part) + 1
    if depth < len(address):
        advice = scope.compilation.suggest(text, scope.compilation.source.diagram.graph.nodes)
        scope.compilation.error(place, f"There is no node '{text}'.{advice}")
    return address


def _formula(entry: Result, scope: Scope, place: Place) -> Formula:
    scope.compilation.extra(entry, place)
    return bind("" if entry.formula is None else entry.formula, scope, place / "formula")


def _in_order(
    entries: Mapping[str, Parameter] | Mapping[str, Result], section: str, compilation: Compilation
) -> list[str]:
    """Each after those that its formula names, and otherwise as in the file."""
    uses = [
        (used, name)
        for name, entry in entries.items()
        for used in _lone_names(entry.formula)
        if used in entries
    ]
    while (ordered := topological_order(list(entries), uses)) is None:
        circular = _report_circles(list(entries), uses, section, compilation)
        uses = [(used, name) for used, name in uses if name not in circular]
    return ordered


def _report_circles(
    names: list[str], uses: list[tuple[str, str]], section: str, compilation: Compilation
) -> set[str]:
    """Gives the names that are part of a circle."""
    import networkx as nx  # slow to import

    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(names)
    graph.add_edges_from(uses)
    circular: set[str] = set()
    for part in nx.strongly_connected_components(graph):
        first = min(part)
        if len(part) > 1 or graph.has_edge(first, first):
            circle = [edge[0] for edge in nx.find_cycle(graph.subgraph(part).reverse(), first)]
            message = f"This definition is circular: {' → '.join([*circle, circle[0]])}."
            compilation.error(TOP / section / circle[0] / "formula", message)
            circular |= part
    return circular


def _lone_names(source: Expression | None) -> list[str]:
    """The names without a dot that an expression holds."""
    if not isinstance(source, str):
        return []
    try:
        tree = parse(source)
    except ExpressionError:
        return []  # reported when it is bound
    return [branch.parts[0] for branch in walk(tree) if isinstance(branch, Name) and len(branch.parts) == 1]
