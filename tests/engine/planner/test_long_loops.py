"""An iteration that is run as a loop gives what it gives when it is planned pass by pass."""

from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

from engine import limits
from engine.analysis.tracing.figures import CarriedFigure
from engine.analysis.tracing.formulas import LAST_TIME
from engine.analysis.tracing.tracer import Tracer
from engine.formats.diagram_file import write_diagram
from engine.kernel.budget import Budget
from engine.problems import Cancelled
from engine.process import Process
from engine.runtime.run import Setup
from matterflow.cli import app
from tests.building import HUB, OUT, fault, feed, flow, process, rest, run, through

WASTE = {"food": {"VS": 400, "Water": 600}, "paper": {"VS": 300, "Ash": 30}}
SECTIONS = {
    "parameters": {"rate": 2, "n": 12},
    "tables": {"t": {"columns": ["k", "x"], "rows": [[f"row {i}", i % 5] for i in range(12)]}},
    "balances": {"water": "Water"},
}
COUNT = {"max": "n", "keep": {"vs": "VS"}}


def equations(*lines, iterate=COUNT, **keys):
    return {"op": "equations", "lines": list(lines), "iterate": iterate, **keys}


def composite(nodes, flows, **keys):
    nodes = {"in": {"op": "input"}, "on": OUT, **nodes}
    return {
        "op": "composite_transformer",
        "iterate": COUNT,
        "carry": "on",
        "nodes": nodes,
        "flows": flows,
        **keys,
    }


def iterated_flow():
    nodes = {"feed": feed(**WASTE), "a": OUT, "b": OUT}
    amount = 'if(substance == "VS", rate, i / 4)'
    taking = flow("feed", "a", amount, iterate={"max": "n"}, condition="i > 3")
    return process(nodes, [taking, rest("feed", "b")], **SECTIONS)


def in_a_recycle():
    nodes = {"feed": feed(**WASTE), "node": equations("VS = VS - rate * VS / (VS + 90)"), "out": OUT}
    return process(nodes, [flow("feed", "node"), flow("node", "node", 30), rest("node", "out")], **SECTIONS)


STACK = {"op": "emission", "exchanges": [{"flow": "Dust", "compartment": "air", "amount": "VS * i"}]}
NODES = {
    "kinetics": equations("Ash = Ash + rate * VS / (VS + 50)", "VS = VS * exp(-rate / 100)", deg="i / 10"),
    "a fault in a late pass": equations("VS = VS - 10 * rate * i"),
    "the earlier of two faults": equations("Ash = 1 / (9 - i)^2", "Water = sqrt(rate * 3 - i)"),
    "rows of a table": equations("VS = VS + r.x * rate", iterate={"over": "t", "keep": {"x": "r.x"}}),
    "a fraction from each row": {
        "op": "fraction_generator",
        "fraction": "=r.k",
        "substances": {"VS": "r.x * rate"},
        "iterate": {"over": "t"},
    },
    "a name that changes": {
        "op": "substance_generator",
        "substance": '=if(i > 5, "Ash", "VS")',
        "amount": "rate",
        "iterate": COUNT,
    },
    "makes, uses, books and leaves": composite(
        {
            "swing": equations("Water = Water * (1 + sin(i) / 9)", iterate={"name": "j", "max": 2}),
            "stack": STACK,
        },
        [flow("in", "swing"), flow("swing", "stack", "rate", condition="i > 4"), flow("swing", "on", 90)],
        deg=1,
    ),
    "stops early": composite({}, [flow("in", "on", 90, condition="i < 3 * rate")]),
    "only scales, and not all alike": composite(
        {"dry": {"op": "substance_distributor", "substances": ["Water"]}, "vapour": {"op": "emission"}},
        [flow("in", "dry", "rate * i", condition="2 < i < 9"), flow("dry", "vapour"), rest("in", "on")],
        deg="rate",
    ),
    "scales at first, and then converts": composite(
        {"rot": {"op": "equations", "lines": ["VS = VS - Water / 100"]}},
        [flow("in", "rot", "rate", condition="i > 5"), flow("rot", "on"), rest("in", "on")],
    ),
    "a recycle inside": composite(
        {"hub": HUB}, [flow("in", "hub"), flow("hub", "hub", "i * rate"), rest("hub", "on")], deg="rate"
    ),
}
DIAGRAMS = {name: lambda node=node: through(node, WASTE, **SECTIONS) for name, node in NODES.items()}
DIAGRAMS |= {"a flow": iterated_flow, "inside a recycle": in_a_recycle}


def figures(data, path=()):
    if isinstance(data, dict | list):
        items = data.items() if isinstance(data, dict) else enumerate(data)
        return {key: each for name, item in items for key, each in figures(item, (*path, name)).items()}
    return {path: data}


def observed(made):
    """All that a plain run and a few samples show."""
    plain = made.run()
    seen = plain.to_json()
    seen["nodes"] = {node: dict(held.total) for node, held in plain.streams.nodes.items()}
    seen["flows"] = {index: dict(held.total) for index, held in plain.streams.flows.items()}
    seen["values"] = {path: value for path, value in plain.values.items() if not isinstance(value, dict)}
    for loop in plain.loops:
        if loop.nodes == (("node",),) and loop.kind == "iteration":
            steps = [*loop.steps[::-3], loop.steps[0]]
            seen["steps"] = [{node: dict(held.total) for node, held in step.nodes.items()} for step in steps]
    seen["loops"] = [loop["passes"] for loop in seen["loops"] if loop["nodes"] == ["node"]][-1:]
    batch = made.batch(Setup(), {"rate": (0, 5), "n": (0, 14)}, flows=True, by_pass=plain.ok)
    values, faults = batch.evaluate(np.array([[0.1, 1, 2, 4, 5, 3], [14, 0, 1, 2, 7.5, 13]]))
    seen["samples"] = {
        quantity: row.tolist()
        for quantity, row in zip(batch.quantities, np.nan_to_num(values), strict=True)
        if row.any()
    }
    seen["faults"] = {sample: str(problem) for sample, problem in faults.items()}
    return figures(seen)


@pytest.mark.parametrize("name", DIAGRAMS)
def test_a_loop_equals_its_unrolled_passes(name, monkeypatch):
    unrolled = observed(DIAGRAMS[name]())
    monkeypatch.setattr(limits, "UNROLLED_PASSES", 2)
    assert_alike(observed(DIAGRAMS[name]()), unrolled)


def assert_alike(rolled, unrolled):
    assert rolled.keys() == unrolled.keys()
    for path, figure in unrolled.items():
        expected = figure if isinstance(figure, str) else pytest.approx(figure, rel=1e-8, abs=1e-9)
        assert rolled[path] == expected, path


@pytest.mark.parametrize("name", NODES)
def test_a_known_number_of_passes_gives_the_same_as_a_loop(name, monkeypatch):
    def counted():
        node = {**NODES[name], "iterate": {**NODES[name]["iterate"]}}
        if "max" in node["iterate"]:
            node["iterate"]["max"] = 12
        return through(node, WASTE, **SECTIONS)

    unrolled = observed(counted())
    monkeypatch.setattr(limits, "FEW_PASSES", 2)
    assert_alike(observed(counted()), unrolled)


def test_an_expression_shows_the_last_pass_that_worked_it_out():
    flows = [flow("in", "away", "i / 10", condition="3 <= i <= 40"), rest("in", "on")]
    node = composite({"away": {"op": "emission"}}, flows, iterate={"max": 200})
    plain = through(node, WASTE).run()
    location = ("nodes", "node", "flows", 0, "amount")
    assert plain.values[location] == 4
    assert [value for _, value in plain.workings[location][-1].reads] == [40]


@pytest.mark.parametrize("passes", [20, 200])
def test_an_expression_that_only_the_last_pass_skips_shows_the_pass_before(passes):
    flows = [flow("in", "away", "i / 10", condition=f"i < {passes}"), rest("in", "on")]
    node = composite({"away": {"op": "emission"}}, flows, iterate={"max": passes})
    plain = through(node, WASTE).run()
    assert plain.values["nodes", "node", "flows", 0, "amount"] == (passes - 1) / 10
    assert len(plain.workings["nodes", "node", "flows", 0, "condition"]) == 2


def test_a_trace_does_not_pass_off_one_booking_as_the_sum_of_several():
    stack = {"op": "emission", "exchanges": [{"flow": "Dust", "compartment": "air", "amount": "2 * i"}]}
    flows = [flow("in", "stack", "i / 10", condition="3 <= i <= 5"), rest("in", "on")]
    made = through(composite({"stack": stack}, flows, iterate={"max": 30}), WASTE)
    tracer = Tracer(made.compiled, run(made), Setup())
    dust = tracer.start(tracer.figure_named("inventory.air.Dust"))
    assert (dust.value, dust.formula) == (6 + 8 + 10, "")
    assert [(each.value, each.remark) for each in dust.sources()] == [(10, LAST_TIME)]
    share = tracer.start(CarriedFigure(("node",), 0, "VS"))
    assert (0.5, LAST_TIME) in [(each.value, each.remark) for each in share.sources()]


@pytest.mark.parametrize("taken", [100, "if(i == 10, 100, rate)"])
def test_a_fraction_that_a_middle_pass_removes_leaves_no_question_behind(taken):
    film = {"op": "fraction_distributor", "fractions": ["film"]}
    flows = [flow("in", "film", taken, condition="i >= 10"), flow("film", "away"), rest("in", "on")]
    node = composite({"film": film, "away": {"op": "emission"}}, flows, iterate={"max": 30})
    nodes = {
        "feed": feed(food={"VS": 50, "Cl": 2}, film={"VS": 10}),
        "node": node,
        "out": {**OUT, "needs": ["Cl"]},
    }
    left = run(process(nodes, [flow("feed", "node"), flow("node", "out")], **SECTIONS)).outputs["out"]
    assert (left["VS"], left["Cl"], left.incomplete) == (50, 2, {})


def test_a_vent_in_a_loop_lists_only_what_it_finds():
    flows = [flow("in", "air", 10), rest("in", "on")]
    node = composite({"air": {"op": "vent"}}, flows, iterate={"max": 30})
    fractions = {"gas": {"CH4": 22.414, "C_bio": 12, "C_fossil": 0}, "film": {"C_bio": 0, "C_fossil": 5}}
    booked = {each.flow: each.amount for each in run(through(node, fractions)).inventory}
    assert booked == {"Methane, biogenic": pytest.approx(16.043 * (1 - 0.9**30), rel=1e-4)}


def test_what_no_sample_changes_in_a_loop_can_still_give_a_name():
    node = equations("VS = VS * (1 - rate / 100)", iterate={"max": 30, "keep": {"year": "i"}})
    naming = {"op": "substance_generator", "substance": '=if(sum(node.year) == 465, "N", "P")', "amount": 1}
    nodes = {"feed": feed(a={"VS": 100}), "node": node, "name": naming, "out": OUT}
    flows = [flow("feed", "node"), flow("node", "name"), flow("name", "out")]
    batch = process(nodes, flows, **SECTIONS).batch(Setup(), {"rate": (0, 5)})
    values, _ = batch.evaluate(np.array([[1.0]]))
    found = dict(zip(batch.quantities, values[:, 0], strict=True))
    assert found["outputs", "out", "N"] == 1
    assert found["outputs", "out", "VS"] == pytest.approx(100 * 0.99**30)


def test_a_linear_recycle_around_thirty_passes_is_solved_exactly():
    nodes = {
        "feed": feed(a={"VS": 100}),
        "node": equations("VS = VS * 0.99", iterate={"max": 30}),
        "out": OUT,
    }
    plain = run(process(nodes, [flow("feed", "node"), flow("node", "node", 30), rest("node", "out")]))
    left = 0.99**30
    assert plain.outputs["out"]["VS"] == pytest.approx(70 * left / (1 - 0.3 * left), rel=1e-13)
    assert {loop.method for loop in plain.loops if loop.kind == "recycle"} == {"exact"}


def test_equations_leave_an_empty_stream_empty_and_show_their_last_pass():
    node = equations("x = r.x * rate", "VS = VS + x", iterate={"over": "t"})
    nodes = {"feed": feed(**WASTE), "node": node, "out": OUT, "rest": OUT}
    flows = [flow("feed", "node", 0), flow("node", "out"), rest("feed", "rest")]
    plain = run(process(nodes, flows, **SECTIONS))
    assert plain.outputs["out"]["Mass"] == 0
    assert [loop.passes for loop in plain.loops] == [12]
    assert plain.values["nodes", "node", "lines", 0] == 11 % 5 * 2


def work_for(made):
    budget = Budget()
    return made.solve(Setup(), budget), budget.spent


def test_the_plan_does_not_grow_with_the_passes():
    def compounding(passes):
        node = equations(f"VS = VS * (1 + rate / {passes})", iterate={"max": passes})
        return through(node, {"a": {"VS": 1}}, parameters={"rate": 1})

    short, _ = work_for(compounding(200))
    long, _ = work_for(compounding(5000))
    assert len(long.prepared.work) == len(short.prepared.work)
    assert run(compounding(5000)).outputs["out"]["VS"] == pytest.approx((1 + 1 / 5000) ** 5000)


@pytest.mark.parametrize(
    "node",
    [
        {
            "op": "fraction_generator",
            "fraction": "=r.name",
            "substances": {"VS": "r.x * p"},
            "iterate": {"over": "t"},
        },
        equations("VS = VS + p * hours[i].x", iterate={"max": "n"}),
    ],
    ids=["a fraction from each row", "a row for each pass"],
)
def test_the_work_grows_as_a_table_does(node):
    def with_rows(count):
        tables = {
            "t": {"columns": ["name", "x"], "rows": [[f"f{i}", i] for i in range(1, count + 1)]},
            "hours": {"columns": ["hour", "x"], "rows": [[i, i] for i in range(1, count + 1)]},
        }
        return through(node, {"a": {"VS": 1}}, tables=tables, parameters={"p": 2, "n": count})

    larger = with_rows(1500)
    assert work_for(larger)[1] < 11 * work_for(with_rows(150))[1]
    assert run(larger).outputs["out"]["VS"] == 1 + 1500 * 1501


def test_a_long_loop_can_be_cancelled():
    made = through(equations("VS = VS + rate", iterate={"max": 100_000}), WASTE, **SECTIONS)
    with pytest.raises(Cancelled):
        made.run(cancelled=iter([False, False, False, True]).__next__)


def test_sampling_stops_in_the_middle_of_a_loop():
    node = equations("VS = VS + rate", iterate={"max": 8000})
    batch = through(node, WASTE, **SECTIONS).batch(Setup(), {"rate": (0, 1)})
    with pytest.raises(Cancelled):
        batch.evaluate(np.ones((1, 4)), cancelled=iter([False, True]).__next__)


def test_the_limit_names_its_node_and_can_be_lifted(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "WORK", 1500)
    made = through(equations("VS = VS + 1", iterate={"max": 2000}), {"a": {"VS": 1}})
    problem = fault(made)
    assert (problem.where, problem.is_work_limit) == ("nodes.node", True)
    trusted = Process(replace(made.source, work_limit=False), made.operators)
    assert run(trusted).outputs["out"]["VS"] == 2001

    write_diagram(made.diagram, tmp_path / "long.flow.toml")
    command = ["run", str(tmp_path / "long.flow.toml")]
    assert "--no-work-limit" in CliRunner().invoke(app, command).output
    assert "2001" in CliRunner().invoke(app, [*command, "--no-work-limit"]).output
