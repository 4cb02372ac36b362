"""The values that an iteration keeps from each pass."""

import csv
import io

import numpy as np
import openpyxl
import pytest
from typer.testing import CliRunner

import matterflow
from editor import edits
from matterflow.cli import app
from tests.building import OUT, fault, feed, flow, process, run, through
from tests.engine.planner.landfill import LANDFILL, methane_in

STRAW = {"straw": {"VS": 100}}


def halving(**iterate):
    keys = {"max": 3, "keep": {"left": "VS"}, **iterate}
    return {"op": "equations", "lines": ["lost = VS / 2", "VS = VS - lost"], "iterate": keys}


@pytest.mark.parametrize("years", [100, 400], ids=["pass by pass", "as a loop"])
def test_methane_by_year_is_that_of_the_first_order_equations(load, years):
    found = load(LANDFILL).run(set={"years": years})
    expected = [methane_in(year) for year in range(1, years + 1)]
    kept = found.kept["site.methane"]
    assert (kept.counter, kept.unit, kept.passes) == ("year", "kg", tuple(range(1, years + 1)))
    assert kept.values == pytest.approx(expected, rel=1e-11)
    assert kept[31] == pytest.approx(methane_in(31))
    assert found.results == pytest.approx(
        {"in_year_40": methane_in(40), "in_all": sum(expected), "peak": methane_in(31), "peak_year": 31}
    )
    assert found.outputs["air"]["CH4"] == pytest.approx(sum(expected))


def test_a_built_template_keeps_them_as_a_node(load, tmp_path):
    load(LANDFILL).build(tmp_path / "landfill.flowpack")
    nodes = {
        "bin": feed(food={"VS": 2000, "C_bio": 300}, paper={"VS": 1000, "C_bio": 400}),
        "tip": {"op": "template", "template": "landfill.flowpack", "set": {"years": 45}},
        "out": OUT,
    }
    flows = [flow("bin", "tip"), flow("tip.air", "out"), flow("tip.stored", "out")]
    found = run(process(nodes, flows, tmp_path, results={"late": "tip.site.methane[45]", "peak": "tip.peak"}))
    assert found.results == pytest.approx({"late": 2 * methane_in(45), "peak": 2 * methane_in(31)})
    assert found.kept["tip.site.methane"][2] == pytest.approx(2 * methane_in(2))


def test_each_pass_has_its_spread_in_every_export(load, tmp_path):
    model = load(LANDFILL.replace("years = 100", "years = 130"))
    drawn = model.analysis().monte_carlo(samples=200, keep=200)
    expected = np.array([methane_in(50, speed) for speed in drawn.draws["speed"]])
    in_year_50 = drawn.by_pass["site.methane"][50]
    assert (in_year_50.mean, in_year_50.sd) == pytest.approx((expected.mean(), expected.std(ddof=1)))
    assert in_year_50.high == pytest.approx(np.percentile(expected, 97.5))

    files = [tmp_path / f"out.{ending}" for ending in ("csv", "xlsx", "html")]
    options = [word for file in files for word in ("-o", str(file))]
    printed = CliRunner().invoke(
        app, ["run", str(tmp_path / "plant.flow.toml"), "--samples", "200", *options]
    )
    assert "year 31" in printed.output
    rows = csv.DictReader(io.StringIO(files[0].read_text(encoding="utf-8-sig")))
    listed = {row["measure"]: float(row["value"]) for row in rows if row["name"] == "site.methane[50]"}
    assert (listed["value"], listed["mean"]) == pytest.approx((methane_in(50), expected.mean()))
    sheet = list(openpyxl.load_workbook(files[1])["By pass"].values)
    assert sheet[50][:5] == pytest.approx(("site.methane", "year", 50, methane_in(50), expected.mean()))
    assert "95 % of the samples" in files[2].read_text(encoding="utf-8")


def test_a_node_keeps_its_own_lines_and_is_summarised():
    node = halving(min=2020, max=2022, name="year", keep={"left": "VS", "lost": "total(lost)"})
    results = {
        "a": "avg(node.lost)",
        "b": "min(node.left)",
        "c": "node.lost[2020 + 1]",
        "d": "peak_at(node.left)",
    }
    found = run(through(node, STRAW, results=results))
    assert found.results == pytest.approx({"a": 87.5 / 3, "b": 12.5, "c": 25, "d": 2020})


def test_kept_formulas_and_their_readers_follow_a_renaming(load):
    made = load(LANDFILL)._process
    made = made.edited(edits.rename(made, ("nodes", "site", "nodes", "gas"), "vented"))
    made = made.edited(edits.rename(made, ("nodes", "site"), "tip"))
    assert run(made).results["in_year_40"] == pytest.approx(methane_in(40))


def test_the_passes_over_a_table_go_by_its_keys():
    tables = {"steps": {"columns": ["step", "loss"], "rows": [["wash", 10], ["dry", 30], ["bale", 5]]}}
    iterate = {"over": "steps", "keep": {"left": "VS", "loss": "r.loss"}}
    node = {"op": "equations", "lines": ["VS = VS - r.loss"], "iterate": iterate}
    results = {"dry": 'node.left["dry"]', "worst": "steps[peak_at(node.loss)].loss"}
    found = run(through(node, STRAW, tables=tables, results=results))
    assert found.results == {"dry": 60, "worst": 30}
    assert found.kept["node.left"] == matterflow.KeptValue("step", ("wash", "dry", "bale"), (90, 60, 55))


@pytest.mark.parametrize("deposits", [3, 140])
def test_those_of_an_inner_iteration_add_up_by_its_counter(deposits):
    inner = {
        "op": "equations",
        "lines": ["VS = VS"],
        "iterate": {"min": "d", "max": "d + 1", "keep": {"x": "d"}},
    }
    node = {
        "op": "composite_transformer",
        "iterate": {"name": "d", "max": deposits},
        "nodes": {"a": {"op": "input"}, "cell": inner, "b": OUT},
        "flows": [flow("a", "cell"), flow("cell", "b")],
    }
    kept = run(through(node, STRAW)).kept["node.cell.x"]
    assert kept.values == (*(2 * d - 1 for d in range(1, deposits + 1)), deposits)


def test_what_rests_on_an_unknown_is_incomplete(tmp_path):
    (tmp_path / "straw.csv").write_text("fraction,VS [kg]\nstraw,100\n")
    nodes = {"feed": {"op": "input", "sample": "straw.csv"}, "node": halving(keep={"hg": "Hg"}), "out": OUT}
    flows = [flow("feed", "node"), flow("node", "out")]
    found = run(process(nodes, flows, tmp_path, results={"all": "sum(node.hg)"}))
    assert found.kept["node.hg"].incomplete == found.incomplete_results["all"] == ("Hg",)


@pytest.mark.parametrize(
    ("keep", "formula", "words"),
    [
        ({"left": "VS"}, "node.left[4]", "'node' has no pass in which i is 4"),
        ({"left": "VS"}, "node.left", "node.left has a value for each pass"),
        ({"left": "VS"}, "node.lefty[1]", "That node keeps 'left'"),
        ({"left": "VS"}, "peak_at(3)", "not a value that an iteration keeps"),
        ({"left": "lost"}, "1", "write total(lost)"),
        ({"left": ["VS"]}, "1", "must be an expression in quotes"),
    ],
)
def test_faults(keep, formula, words):
    assert words in fault(through(halving(keep=keep), STRAW, results={"r": formula})).message


@pytest.mark.parametrize("passes", [3, 20])
@pytest.mark.parametrize("share", [100, 0], ids=["fed", "empty"])
def test_a_node_that_acts_on_the_whole_stream_keeps_its_own_values(passes, share):
    node = {**halving(max=passes, keep={"lost": "lost"}), "whole_stream": True}
    nodes = {"feed": feed(straw={"VS": 100}, bark={"VS": 60}), "node": node, "out": OUT}
    kept = run(process(nodes, [flow("feed", "node", share), flow("node", "out")])).kept["node.lost"]
    assert kept.values == pytest.approx([1.6 * share / 2**number for number in range(1, passes + 1)])


def test_a_value_of_the_whole_stream_is_not_added_up_over_the_fractions():
    node = {**halving(keep={"lost": "total(lost)"}), "whole_stream": True}
    assert "Keep it without total()" in fault(through(node, STRAW)).message


@pytest.mark.parametrize(("is_whole_stream", "left"), [(False, 100 * 0.9 + 60 * 0.94), (True, 160 * 0.84)])
def test_a_loss_can_read_the_values_of_its_node_too(is_whole_stream, left):
    node = {"op": "equations", "lines": ["loss = VS / 10"], "deg": "loss", "whole_stream": is_whole_stream}
    made = through(node, {"straw": {"VS": 100}, "bark": {"VS": 60}})
    assert run(made).outputs["out"]["VS"] == pytest.approx(left)


@pytest.mark.parametrize("name", ["lost", "i"])
def test_a_use_per_tonne_is_booked_before_there_is_a_pass_to_read(name):
    node = {**halving(), "per_tonne": [{"flow": "Diesel", "amount": name}]}
    assert fault(through(node, STRAW)).where == "nodes.node.per_tonne[1].amount"
