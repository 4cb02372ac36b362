"""The Impacts tab: scores, contributions and the flows that have no factor."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from editor import edits
from editor.document.document import Document
from editor.document.trail import QUESTION, ask_about
from editor.drawing.charts.contributions import against_counterfactual, burdens_and_credits, largest
from editor.drawing.incomplete import marked, together
from editor.features.impacts.form import method_question
from editor.features.impacts.overview import overview, overview_views
from editor.panels.forms.form import Form, FormServices
from editor.panels.forms.results import copy_button, empty, needs_numbers, switch, toolbar
from editor.toolkit.elements import ButtonAction, Choice, Element, Grid, Label, Note, Plot, Row, TextField
from editor.toolkit.grid_data import GridColumn, GridData
from editor.toolkit.spreads import plus_minus, spreads_of
from editor.toolkit.text.values import expression, figure
from engine.analysis.tracing.figures import ScoreFigure
from engine.impacts.assessment import MEASURES, FunctionalUnit, Impact, Unmatched, providers_used
from engine.impacts.profile import MANY_CATEGORIES
from engine.impacts.section import score_name
from engine.model.exchange import Exchange
from engine.runtime.run import Run

USUAL_METHOD = "ipcc_ar6_gwp100"
_MOST_BARS = 30
_MOST_UNMATCHED = 60
_NO_FACTOR = "No factor"


def page(
    document: Document, services: FormServices, set_up: Callable[[], object], enlarge: Callable[[], object]
) -> list[Element]:
    button = ButtonAction(
        "set_up", "Set up…", set_up, "The method, background, factors, prices and counterfactual."
    )
    question = method_question(Form(document, services))
    if question:
        return [empty("The method needs one answer from you."), *question]
    if not document.diagram.impacts and not (document.run and document.run.impacts):
        choose = partial(Form(document, services).set, ("impacts", "method"))
        usual = ButtonAction("usual", "Use IPCC AR6 GWP100", partial(choose, USUAL_METHOD), look="primary")
        footprint = ButtonAction("footprint", "Use EF 3.1 (16 categories)", partial(choose, "ef_3_1"))
        return [
            empty("Turn the inventory into impacts, such as global warming in kg CO2-eq."),
            Row((usual, footprint, button)),
        ]
    guarded = needs_numbers(
        lambda document, services, run: _numbers(document, services, run, button, enlarge),
        shows=lambda part: bool(part.run.impacts),
    )
    return guarded(document, services)


def _numbers(
    document: Document, services: FormServices, run: Run, set_up: ButtonAction, enlarge: Callable[[], object]
) -> list[Element]:
    category = document.view_state.impact_category
    if category not in run.impacts:
        category = next(iter(run.impacts), "")
    impact = run.impacts.get(category)
    overviews = overview_views(document, run)
    if len(run.impacts) >= MANY_CATEGORIES:
        views = [*overviews, *_views(run, impact)]
    else:
        views = [*_views(run, impact), *overviews]
    if not views:
        return [Row((Label("Choose a method or a functional unit."), set_up), (1, 0))]
    shown, buttons = switch(document, "impacts", views)
    has_several = len(run.impacts) > 1

    title = Label(f"Per {run.functional_unit}", tone="text")
    if impact:
        headline = _headline(document, category, impact, has_several)
        title = Label(headline, headline, "text")
    if impact and impact.without_factor:
        position = views.index(_NO_FACTOR)
        button = buttons[position]
        assert isinstance(button, ButtonAction)
        buttons[position] = replace(button, label=f"{_NO_FACTOR} ({len(impact.without_factor)})")
    if shown in overviews:
        larger = ButtonAction("enlarge", "Enlarge", enlarge, "Shows every category at once.")
        return overview(document, run, shown, buttons, (larger, set_up))

    copying: list[Element] = []
    body: list[Element] = []
    sheet = _table(shown, document, run, impact)
    if sheet is not None:
        copying = [copy_button(services, sheet)]
        body = [Grid("table", sheet, outdated=document.outdated)]
    elif impact and shown == _NO_FACTOR:
        body = _unmatched(Form(document, services), category, impact, has_several)
    elif impact:
        body = [_chart(shown, impact, bool(run.inventory), document.outdated)]
    if impact and sheet is None:
        copying = [
            ButtonAction("trace", "Trace", partial(ask_about, document, ScoreFigure(category)), QUESTION)
        ]
    # The score has a row of its own, since beside the views it would lose its unit on a small screen.
    score = toolbar(document, title, *copying, set_up)
    if not has_several:
        return [score, Row(tuple(buttons)), *body]

    def choose_category(name: str) -> None:
        document.view_state.impact_category = name

    picker = Choice("category", tuple(run.impacts), category, choose_category)
    return [Row((picker, *score.parts), (0, *score.widths)), Row(tuple(buttons)), *body]


def _views(run: Run, impact: Impact | None) -> list[str]:
    """The views that have something to show."""
    views = []
    if impact:
        views += ["By node", "By flow", "Factors", "Scores"]
    if impact and impact.net is not None:
        views.append("Net")
    if providers_used(run):
        views.append("Background")
    if run.functional_unit:
        views.append("Per unit")
    if impact and impact.without_factor:
        views.append(_NO_FACTOR)
    return views


def _table(view: str, document: Document, run: Run, impact: Impact | None) -> GridData | None:
    """None for a view that is not a table."""
    if view == "Factors" and impact:
        return _factors(impact)
    if view == "Per unit" and run.functional_unit:
        return _per_unit(document, run, run.functional_unit)
    if view == "Background":
        return _background(run)
    if view == "Scores":
        return _scores(document, run)
    return None


def _headline(document: Document, category: str, impact: Impact, is_named: bool) -> str:
    spread = plus_minus(spreads_of(document).impact(category))
    lacking = document.numbers.incomplete_impacts.get(category, ()) if document.numbers else ()
    score = marked(f"{figure(impact.total, 4)}{spread} {impact.unit}", impact.total, lacking)
    text = score if is_named else f"{category}: {score}"
    return text.replace(" ", "\xa0")  # shortened rather than wrapped, which would move the buttons


def _chart(shown: str, impact: Impact, has_inventory: bool, outdated: bool) -> Element:
    if shown == "Net":
        bars = against_counterfactual(impact)
    else:
        bars = largest(impact.by_node() if shown == "By node" else impact.by_flow(), _MOST_BARS)
    if not bars:
        nothing = "Nothing is booked yet. Emission and Exchange nodes book the flows that have impacts."
        return empty("No flow adds to this category." if has_inventory else nothing)
    return Plot("bars", burdens_and_credits(bars, impact.unit), outdated)


def _factors(impact: Impact) -> GridData:
    """Whose factor scored each flow, largest score first."""
    rows: list[tuple[str, str, float, str, float, float, str]] = []
    marks = {}
    amount_column = 2
    factor_column = 4
    score_column = 5
    for contributions, prefix in (
        (impact.contributions, ""),
        (impact.counterfactual_contributions, "counterfactual"),
    ):
        for each in sorted(contributions, key=lambda each: -abs(each.score)):
            exchange = each.exchange
            node = ": ".join(filter(None, (prefix, ".".join(exchange.node))))
            flow = f"{exchange.flow} ({exchange.compartment})"
            if exchange.incomplete:
                marks[len(rows), amount_column] = exchange.incomplete
            if each.incomplete_factor:
                marks[len(rows), factor_column] = each.incomplete_factor
            if each.incomplete:
                marks[len(rows), score_column] = each.incomplete
            rows.append((node, flow, exchange.amount, exchange.unit, each.factor, each.score, each.source))
    columns = (
        GridColumn("Node", numeric=False),
        GridColumn("Flow", numeric=False),
        GridColumn("Amount"),
        GridColumn("Unit", numeric=False),
        GridColumn("Factor"),
        GridColumn("Score"),
        GridColumn("Factor from", numeric=False),
    )
    return GridData(columns, rows, incomplete=marks)


def _background(run: Run) -> GridData:
    titles = ("Product", "Process", "Year", "Covers", "Source")
    rows = [
        (flow, process.title, process.year, process.coverage, process.source)
        for flow, (_, process) in providers_used(run)
    ]
    return GridData(tuple(GridColumn(title, numeric=False) for title in titles), rows)


def _scores(document: Document, run: Run) -> GridData:
    """A row for each category, with a column for its total and for each other measure of it."""
    spreads = spreads_of(document)
    per = run.functional_unit.unit if run.functional_unit else ""
    any_impact = next(iter(run.impacts.values()))
    measures = ["", *any_impact.measures]  # the total has no name
    titles = {**MEASURES, "": "Total", "per_unit": f"Per {per}", "net_per_unit": f"Net per {per}"}
    columns = (
        GridColumn("Category", numeric=False),
        *(GridColumn(titles[measure]) for measure in measures),
        GridColumn("Unit", numeric=False),
    )
    profile = run.profile
    if profile.normalised:
        columns += (GridColumn(f"PE {profile.basis}".strip()), GridColumn("Weighted Pt"))
    rows: list[tuple[str | float | None, ...]] = []
    deviations = {}
    origins = {}
    marks = {}
    for row, (name, impact) in enumerate(run.impacts.items()):
        category = profile.categories[name]
        normalised = (category.person_equivalents, category.weighted) if profile.normalised else ()
        rows.append((name, impact.total, *impact.measures.values(), impact.unit, *normalised))
        lacking = run.incomplete_impacts.get(name)
        for column, number in enumerate(normalised, len(measures) + 2):
            if lacking and number is not None:
                marks[row, column] = lacking
        for column, measure in enumerate(measures, 1):
            deviations[row, column] = plus_minus(spreads.impact(score_name(name, measure)))
            origins[row, column] = ScoreFigure(name, measure)
            if lacking:
                marks[row, column] = lacking
    return GridData(columns, rows, spreads=deviations, incomplete=marks, origins=origins)


def _per_unit(document: Document, run: Run, per: FunctionalUnit) -> GridData:
    results = document.diagram.results
    rows = [
        *((name, "impact", impact.per_unit, impact.unit) for name, impact in run.impacts.items()),
        *(
            (name, "result", value, results[name].unit)
            for name, value in per.results.items()
            if name in results
        ),
        *((name, "output", amounts["Mass"], "kg") for name, amounts in per.outputs.items()),
        *((each.flow, each.compartment, each.amount, each.unit) for each in per.inventory),
    ]
    names, kinds, units = (GridColumn(title, numeric=False) for title in ("Name", "Kind", "Unit"))
    lacking = [
        *(run.incomplete_impacts.get(name, ()) for name in run.impacts),
        *(run.incomplete_results.get(name, ()) for name in per.results if name in results),
        *(run.outputs[name].incomplete.get("Mass", ()) for name in per.outputs),
        *(exchange.incomplete for exchange in per.inventory),
    ]
    lacking = [together([own, per.incomplete]) for own in lacking]
    marks = {(row, 2): substances for row, substances in enumerate(lacking) if substances}
    return GridData((names, kinds, GridColumn(f"Per {per}"), units), rows, incomplete=marks)


def _unmatched(form: Form, category: str, impact: Impact, several: bool) -> list[Element]:
    is_cost = _is_cost(form.document, category)
    hint = "Type a price" if is_cost else "Type a factor"

    def field(index: int, found: Unmatched) -> TextField:
        exchange = found.exchange
        write = partial(give_factor, form.document, exchange, category if several or is_cost else "")
        path = ("unmatched", index, exchange.flow)
        unit = f"{impact.unit} per {exchange.unit}"
        return TextField(f"factor.{exchange.flow}", path, "", write, hint=hint, unit=unit, live=False)

    for index, found in enumerate(impact.without_factor[:_MOST_UNMATCHED]):
        exchange = found.exchange
        where = ", in the counterfactual" if found.in_counterfactual else ""
        text = (
            f"{exchange.flow} ({exchange.compartment}{where}): {figure(exchange.amount, 4)} {exchange.unit}"
        )
        form.add(Row((Label(text, tone="text"), field(index, found)), (1, 280)))
        if found.hint:
            form.add(Note(found.hint, "warning"))
    more = len(impact.without_factor) - _MOST_UNMATCHED
    unlisted = f", and {more} more" if more > 0 else ""
    form.help(f"The score leaves these flows out{unlisted}.")
    return form.elements


def give_factor(document: Document, exchange: Exchange, category: str, text: str) -> None:
    value = expression(text)
    if value is not None:
        factor: dict[str, object] = {
            "flow": exchange.flow,
            "compartment": exchange.compartment,
            "unit": exchange.unit,
        }
        kind = "price" if _is_cost(document, category) else "factor"
        if category and kind == "factor":
            factor["category"] = category
        factor["value"] = value
        key = f"{kind}s"
        path = ("impacts", key, len(document.diagram.impacts.get(key, ())))
        document.apply(edits.set_value(document.diagram, path, factor), f"Give {exchange.flow} a {kind}")


def _is_cost(document: Document, category: str) -> bool:
    compiled = document.compiled
    return bool(compiled and compiled.impacts and compiled.impacts.is_cost(category))
