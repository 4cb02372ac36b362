"""A run as tables with one observation a row. Spreadsheets, frames and the report are made of these."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from engine.analysis.quantities import kind_of, label
from engine.export import incomplete
from engine.export.run_data import RunData, about
from engine.frozen import frozen
from engine.impacts.assessment import MEASURES, Contribution, providers_used
from engine.model.diagram import Address, Diagram, Graph, Parameter
from engine.model.distributions import is_distribution
from engine.model.exchange import Exchange, Lacking
from engine.planner.plan import specifications_in
from engine.runtime.run import LEDGER_LINES

Cell = str | float | None
Row = Sequence[Cell]
# A column with one of these names says what a row is about. Any other holds its values.
KEYS = ("name", "category", "node", "to", "material", "fraction", "substance", "flow", "compartment")
_EXACT = ("factor", "pass", "passes")  # columns of numbers that are known even in an incomplete row
_EXCHANGE = ("flow", "compartment", "amount", "unit")


@frozen
class ResultTable:
    columns: tuple[str, ...]
    rows: Sequence[Row]

    def records(self) -> list[dict[str, Cell]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def without_empty_columns(self) -> ResultTable:
        kept = [
            index
            for index in range(len(self.columns))
            if any(row[index] not in (None, "") for row in self.rows)
        ]
        columns = tuple(self.columns[index] for index in kept)
        rows = [[row[index] for index in kept] for row in self.rows]
        return ResultTable(columns, rows)

    def wide(self, across: str, values: str = "amount") -> ResultTable:
        """With a column for each text in `across`. A substance takes its unit into the heading."""
        key_columns = KEYS if across == "substance" else (*KEYS, "unit")
        keys = [column for column in self.columns if column in key_columns and column != across]
        cells: dict[tuple[Cell, ...], dict[str, Cell]] = {}
        headings: dict[str, None] = {}
        for record in self.records():
            heading = f"{record[across]} [{record['unit']}]" if across == "substance" else str(record[across])
            headings[heading] = None
            value = record[values]
            if record.get(incomplete.WORD):
                value = f"{value:.6g} ({incomplete.WORD})" if value else incomplete.WORD
            cells.setdefault(tuple(record[key] for key in keys), {})[heading] = value
        rows = [[*key, *(found.get(heading, 0.0) for heading in headings)] for key, found in cells.items()]
        return ResultTable((*keys, *headings), rows)


@frozen
class TableDefinition:
    columns: tuple[str, ...]
    make_rows: Callable[[RunData], Iterable[Row]]


def result_table(run_data: RunData, name: str) -> ResultTable:
    definition = TABLES[name]
    return ResultTable(definition.columns, list(definition.make_rows(run_data)))


def result_tables(run_data: RunData) -> dict[str, ResultTable]:
    """For export. A table with incomplete figures gains a column that says why, and has no 0 for them."""
    return {name: _with_reasons(run_data, name) for name in TABLES}


def lacking_by_cell(run_data: RunData, name: str, table: ResultTable) -> list[dict[str, Lacking]]:
    """For each row, what its incomplete cells lack, by column."""
    run = run_data.run
    by_subject = incomplete.lacking_by_subject(run_data, name)
    by_factor = incomplete.lacking_by_factor(run, name)
    of_unit = run.functional_unit.incomplete if run.functional_unit else ()
    rows = []
    for record in table.records():
        subject = tuple(str(record[column]) for column in incomplete.SUBJECTS.get(name, ()))
        of_row = by_subject.get(subject, ())
        marks = {column: of_row for column in record if column not in _EXACT} if of_row else {}
        if of_unit and record.get("per_unit") is not None:
            marks["per_unit"] = tuple(dict.fromkeys((*of_row, *of_unit)))
        if of_factor := by_factor.get((str(record.get("category")), *subject)):
            marks["factor"] = of_factor
            marks["score"] = tuple(dict.fromkeys((*of_row, *of_factor)))
        rows.append(marks)
    return rows


def _with_reasons(run_data: RunData, name: str) -> ResultTable:
    table = result_table(run_data, name)
    marks = lacking_by_cell(run_data, name, table)
    if not any(marks):
        return table
    rows = []
    for record, lacking in zip(table.records(), marks, strict=True):
        cells = [None if column in lacking and cell == 0 else cell for column, cell in record.items()]
        of_row = tuple(name for names in lacking.values() for name in names)
        rows.append([*cells, incomplete.never_given(of_row)])
    return ResultTable((*table.columns, incomplete.WORD), rows)


def parameter_table(diagram: Diagram, values: Mapping[str, float | str]) -> ResultTable:
    """`values` are a run's, and win over the diagram's."""
    rows = [
        _parameter_row(name, parameter, values.get(name, parameter.value))
        for name, parameter in diagram.parameters.items()
    ]
    return ResultTable(TABLES["parameters"].columns, rows)


def _parameter_row(name: str, parameter: Parameter, value: Cell) -> Row:
    return [
        name,
        value,
        parameter.unit,
        parameter.min,
        parameter.max,
        parameter.distribution,
        _text(parameter.formula),
        parameter.description,
    ]


def _text(value: object) -> str:
    return "" if value is None else str(value)


def _about(run_data: RunData) -> Iterator[Row]:
    yield "Diagram", run_data.name
    for key, texts in about(run_data.diagram).items():
        yield from ((key.replace("_", " ").capitalize(), text) for text in texts)
    yield from run_data.circumstances()
    yield from (("Warning", str(problem)) for problem in run_data.problems)


def _parameters(run_data: RunData) -> Iterator[Row]:
    for record in parameter_table(run_data.diagram, run_data.run.parameters).records():
        if record["name"] in run_data.setup.parameters:
            # Neither its own distribution nor its formula took part.
            given = run_data.setup.parameters[str(record["name"])]
            record |= {"distribution": given if is_distribution(given) else "", "formula": ""}
        yield list(record.values())


def _results(run_data: RunData) -> Iterator[Row]:
    run = run_data.run
    per_unit = run.functional_unit.results if run.functional_unit else {}
    for name, result in run_data.diagram.results.items():
        yield (
            name,
            run.results[name],
            per_unit.get(name),
            result.unit,
            _text(result.formula),
            result.description,
        )


def _outputs(run_data: RunData) -> Iterator[Row]:
    run = run_data.run
    held = {name for content in run.outputs.values() for name in (*content.total, *content.incomplete)}
    for name in run_data.in_order(held):
        for node, content in run.outputs.items():
            per_unit = content[name] / run.functional_unit.amount if run.functional_unit else None
            yield node, name, content[name], per_unit, run_data.unit(name)


def _fractions(run_data: RunData) -> Iterator[Row]:
    for node, content in run_data.run.outputs.items():
        for row, known in content.rows.items():
            amounts = {**dict.fromkeys(content.incomplete_cells.get(row, ()), 0.0), **known}
            for substance in run_data.in_order(amounts):
                yield node, *row, substance, amounts[substance], run_data.unit(substance)


def _flows(run_data: RunData) -> Iterator[Row]:
    def within(graph: Graph, level: Address) -> Iterator[Row]:
        totals: dict[tuple[str, str], dict[str, float]] = {}  # flows between the same two ends add up
        for index, flow in enumerate(graph.flows):
            content = run_data.run.streams.flows.get((level, index))
            total = totals.setdefault((flow.source, flow.target), {"Mass": 0.0})
            if content is None:
                continue
            for name in {*content.total, *content.incomplete}:
                total[name] = total.get(name, 0.0) + content[name]
        for ends, total in totals.items():
            source, target = (".".join((*level, end)) for end in ends)
            for substance in run_data.in_order(total):
                yield source, target, substance, total[substance], run_data.unit(substance)
        for name, node in graph.nodes.items():
            yield from within(node.graph, (*level, name))

    return within(run_data.diagram.graph, ())


def _exchange(exchange: Exchange) -> Row:
    return exchange.flow, exchange.compartment, exchange.amount, exchange.unit


def _inventory(run_data: RunData) -> Iterator[Row]:
    functional_unit = run_data.run.functional_unit
    for exchange in run_data.run.inventory:
        per_unit = exchange.amount / functional_unit.amount if functional_unit else None
        yield exchange.flow, exchange.compartment, exchange.amount, per_unit, exchange.unit


def _exchanges(run_data: RunData) -> Iterator[Row]:
    return ((".".join(exchange.node), *_exchange(exchange)) for exchange in run_data.run.exchanges)


def _impacts(run_data: RunData) -> Iterator[Row]:
    for category, impact in run_data.run.impacts.items():
        yield category, impact.total, *map(impact.measures.get, MEASURES), impact.unit


def _scored(contribution: Contribution, score_unit: str) -> Row:
    exchange = _exchange(contribution.exchange)
    return *exchange, contribution.factor, contribution.score, score_unit, contribution.source


def _contributions(run_data: RunData) -> Iterator[Row]:
    for category, impact in run_data.run.impacts.items():
        largest_first = sorted(impact.contributions, key=lambda contribution: -abs(contribution.score))
        for contribution in largest_first:
            node = ".".join(contribution.exchange.node)
            yield category, node, *_scored(contribution, impact.unit)


def _counterfactual(run_data: RunData) -> Iterator[Row]:
    for category, impact in run_data.run.impacts.items():
        for contribution in impact.counterfactual_contributions:
            yield category, *_scored(contribution, impact.unit)


def _without_factor(run_data: RunData) -> Iterator[Row]:
    for category, impact in run_data.run.impacts.items():
        for found in impact.without_factor:
            note = f"In the counterfactual. {found.hint}" if found.in_counterfactual else found.hint
            yield category, *_exchange(found.exchange), note.strip()


def _background(run_data: RunData) -> Iterator[Row]:
    for flow, (table, process) in providers_used(run_data.run):
        yield (
            flow,
            process.name,
            process.location,
            process.year,
            process.coverage,
            process.source,
            table.title,
        )


def _ledger(run_data: RunData) -> Iterator[Row]:
    ledger = run_data.run.ledger
    for name in run_data.in_order(ledger):
        yield name, run_data.unit(name), *(ledger[name][line] for line in LEDGER_LINES)


def _specifications(run_data: RunData) -> Iterator[Row]:
    program = run_data.process.compiled.program
    for name, specification in specifications_in(program.module) if program else ():
        if name in run_data.run.specifications:
            yield name, run_data.run.specifications[name], specification.unit, specification.equation.source


def _balances(run_data: RunData) -> Iterator[Row]:
    for name, sides in run_data.run.balances.items():
        entry = run_data.diagram.balances[name]
        yield name, *sides, entry.unit, _text(entry.formula)


def _uncertainty(run_data: RunData) -> Iterator[Row]:
    if run_data.uncertainty is None:
        return
    for quantity, statistics in run_data.uncertainty.statistics.items():
        kind = kind_of(quantity)
        if kind in ("results", "impacts") or (kind == "outputs" and statistics.varies):
            value, unit = run_data.plain(quantity)
            yield label(quantity), value, *statistics.to_json().values(), unit


def _kept(run_data: RunData) -> Iterator[Row]:
    for name, kept in run_data.run.kept.items():
        values = kept.values
        if values:
            peak = f"{kept.counter} {kept.peak_at}"
            yield name, len(values), math.fsum(values), min(values), max(values), peak, kept.unit


def _by_pass(run_data: RunData) -> Iterator[Row]:
    for name, kept in run_data.run.kept.items():
        for key, value, spread in zip(kept.passes, kept.values, run_data.spread_of(name), strict=True):
            statistics = spread.to_json().values() if spread else [None] * len(_STATISTICS)
            yield name, kept.counter, key, value, *statistics, kept.unit


_STATISTICS = ("mean", "sd", "p2.5", "p50", "p97.5")
_SCORED = (*_EXCHANGE, "factor", "score", "score_unit", "source")
TABLES: Mapping[str, TableDefinition] = {
    "about": TableDefinition(("name", "value"), _about),
    "results": TableDefinition(("name", "value", "per_unit", "unit", "formula", "description"), _results),
    "outputs": TableDefinition(("node", "substance", "amount", "per_unit", "unit"), _outputs),
    "impacts": TableDefinition(("category", "total", *MEASURES, "unit"), _impacts),
    "contributions": TableDefinition(("category", "node", *_SCORED), _contributions),
    "counterfactual": TableDefinition(("category", *_SCORED), _counterfactual),
    "without_factor": TableDefinition(("category", *_EXCHANGE, "note"), _without_factor),
    "background": TableDefinition(
        ("flow", "process", "location", "year", "covers", "source", "table"), _background
    ),
    "inventory": TableDefinition(("flow", "compartment", "amount", "per_unit", "unit"), _inventory),
    "exchanges": TableDefinition(("node", *_EXCHANGE), _exchanges),
    "uncertainty": TableDefinition(("name", "value", *_STATISTICS, "unit"), _uncertainty),
    "kept": TableDefinition(("name", "passes", "sum", "lowest", "highest", "peak", "unit"), _kept),
    "by_pass": TableDefinition(("name", "counter", "pass", "value", *_STATISTICS, "unit"), _by_pass),
    "fractions": TableDefinition(("node", "material", "fraction", "substance", "amount", "unit"), _fractions),
    "flows": TableDefinition(("node", "to", "substance", "amount", "unit"), _flows),
    "balances": TableDefinition(("name", "in", "out", "unit", "formula"), _balances),
    "ledger": TableDefinition(("substance", "unit", *LEDGER_LINES), _ledger),
    "parameters": TableDefinition(
        ("name", "value", "unit", "min", "max", "distribution", "formula", "description"),
        _parameters,
    ),
    "specifications": TableDefinition(("parameter", "value", "unit", "until"), _specifications),
}


def headed(run_data: RunData, table: ResultTable) -> ResultTable:
    """For people: without empty columns, and with the functional unit named in the headings."""
    table = table.without_empty_columns()
    per = run_data.run.functional_unit
    words = {"p2.5": "2.5 %", "p50": "median", "p97.5": "97.5 %", "score_unit": "score unit"}
    if per:
        words |= {"per_unit": f"per {per.unit}", "net_per_unit": f"net per {per.unit}"}
    return ResultTable(tuple(words.get(column, column) for column in table.columns), table.rows)
