"""A run as readable tables."""

from itertools import groupby, islice
from operator import itemgetter

from engine.export.incomplete import WORD as INCOMPLETE
from engine.export.profiles import profile_table, without_factor_by_flow
from engine.export.run_data import RunData
from engine.export.tables import Cell, ResultTable, headed, lacking_by_cell, result_table
from engine.export.template_results import template_results
from engine.export.traces import with_readable_traces
from engine.impacts.profile import MANY_CATEGORIES
from engine.model.exchange import Lacking
from engine.runtime.run import LEDGER_LINES, Run
from matterflow.cli.output import console, figure, marked, plain, print_table

Rows = list[list[str | float]]
_OUTPUTS_ACROSS = 5  # in one printed table
_MAIN_CONTRIBUTIONS = 3  # to each of many categories
_CHANGES = ("made", "used", "emitted", "degraded", "unrouted")  # the ledger's lines that are not in or out


def print_filled(title: str, table: ResultTable) -> None:
    """Columns that hold nothing are left out."""
    table = table.without_empty_columns()
    print_table(title, table.columns, (["" if cell is None else cell for cell in row] for row in table.rows))


def _marked_cell(cell: Cell, lacking: Lacking | None) -> Cell:
    return marked(cell, lacking) if isinstance(cell, float) else cell


def print_run(run_data: RunData, by_pass: bool = False) -> None:
    run = run_data.run
    _print_outputs(run_data)
    if per := run.functional_unit:
        mark = f" ({INCOMPLETE})" if per.incomplete else ""
        delivered = f"{figure(per.amount)} {per.unit}{mark}"
        console().print(plain(f"Functional unit: {per}. The run delivers {delivered}.\n"))
    _print_result_table(run_data, "Specifications", "specifications")
    _print_result_table(run_data, "Results", "results", hidden=("formula", "description"))
    _print_template_results(run_data)
    if by_pass:
        _print_result_table(run_data, "Kept by pass", "by_pass")
    else:
        _print_result_table(run_data, "Kept by pass (--by-pass lists every pass)", "kept")
    _print_result_table(run_data, "Inventory", "inventory")
    _print_result_table(run_data, "Impacts", "impacts")
    print_filled("Person-equivalents (PE) and weighted points", profile_table(run.profile, marked))
    _print_contributions(run_data)
    _print_result_table(run_data, "Counterfactual", "counterfactual", hidden=("score_unit",))
    _print_result_table(run_data, "Background processes", "background")
    title = "Flows without a factor, which the impacts leave out"
    print_filled(title, without_factor_by_flow(run, _readable(run_data, "without_factor", hidden=("note",))))
    _print_ledger(run_data)
    _print_balances(run)
    for loop in run.loops:
        console().print(plain(str(loop)), soft_wrap=True)


def _print_result_table(run_data: RunData, title: str, name: str, hidden: tuple[str, ...] = ()) -> None:
    print_filled(title, _readable(run_data, name, hidden))


def _print_contributions(run_data: RunData) -> None:
    every = _readable(run_data, "contributions", hidden=("score_unit",))
    if len(run_data.run.impacts) < MANY_CATEGORIES:
        print_filled("Contributions", every)
        return
    by_category = groupby(every.rows, key=itemgetter(0))
    rows = [row for _, largest_first in by_category for row in islice(largest_first, _MAIN_CONTRIBUTIONS)]
    title = f"The {_MAIN_CONTRIBUTIONS} largest contributions to each category (--json has all)"
    print_filled(title, ResultTable(every.columns, rows))


def _readable(run_data: RunData, name: str, hidden: tuple[str, ...] = ()) -> ResultTable:
    table = result_table(run_data, name)
    if name == "inventory":
        table = with_readable_traces(table)
    rows = [
        [None if key in hidden else _marked_cell(cell, lacking.get(key)) for key, cell in record.items()]
        for record, lacking in zip(table.records(), lacking_by_cell(run_data, name, table), strict=True)
    ]
    return headed(run_data, ResultTable(table.columns, rows))


def _print_template_results(run_data: RunData) -> None:
    rows: Rows = []
    for result in template_results(run_data.process.compiled, run_data.run):
        value = "no value" if result.value is None else marked(result.value, result.incomplete)
        rows.append([result.full_name, value, result.declared.unit])
    print_table("Results of the template nodes", ["name", "value", "unit"], rows)


def _print_outputs(run_data: RunData) -> None:
    outputs = list(run_data.run.outputs.items())
    for start in range(0, len(outputs), _OUTPUTS_ACROSS):
        shown = dict(outputs[start : start + _OUTPUTS_ACROSS])
        held = {name for content in shown.values() for name in content.total}
        rows: Rows = []
        for name in run_data.in_order(held):
            unit = run_data.display.for_streams(name, (content.total for content in shown.values()))
            row: list[str | float] = [name, unit.name]
            for content in shown.values():
                number = unit.of(content.total, name)
                row.append("" if number is None else marked(number, content.incomplete.get(name)))
            rows.append(row)
        print_table("Outputs", ["substance", "unit", *shown], rows)


def _print_ledger(run_data: RunData) -> None:
    """Substances that only pass through would repeat the outputs."""
    run = run_data.run
    lines = [line for line in LEDGER_LINES if any(account[line] for account in run.ledger.values())]
    changed = [name for name, account in run.ledger.items() if any(account[line] for line in _CHANGES)]
    rows: Rows = []
    for name in run_data.in_order({*changed, "Mass"}):
        account = run.ledger[name]
        unit = run_data.display.for_amount(name, max(map(abs, account.values())))
        amounts = [marked(account[line] * unit.factor, run.incomplete_ledger.get(name)) for line in lines]
        rows.append([name, unit.name, *amounts])
    title = "Ledger (substances that only pass through are left out)"
    print_table(title, ["substance", "unit", *lines], rows)


def _print_balances(run: Run) -> None:
    rows: Rows = [
        [name, *(marked(side, run.incomplete_balances.get(name)) for side in sides)]
        for name, sides in run.balances.items()
    ]
    print_table("Balances", ["balance", "in", "out"], rows)
