"""Specifications. Every expected value is a closed form."""

import math
from dataclasses import replace

import numpy as np
import pytest

import matterflow
from engine.problems import Cancelled, errors_in
from engine.runtime.run import Setup
from matterflow.model import open_process

DILUTION = """
format = 1
flows = [
  { from = "slurry", to = "tank" },
  { from = "tap", to = "tank" },
  { from = "tank", to = "grit" , amount = "if(substance = 'Ash', 50, 0)" },
  { from = "tank", to = "pumped", residue = true },
]
parameters.water = { value = 10, unit = "kg", min = 0, max = 100000 }
parameters.wanted = { value = 5, unit = "%", min = 0, max = 100, distribution = "UD(4, 6)" }
nodes.slurry = { op = "input", fractions = { manure = { Water = 700, VS = 200, Ash = 100 } } }
nodes.tap = { op = "fraction_generator", fraction = "water", substances = { Water = "water" } }
nodes.tank = { op = "fraction_hub" }
nodes.grit = { op = "output" }
nodes.pumped = { op = "output" }
results.dry = "100 * pumped.TS / pumped.Mass"
results.added = "water"
specifications = [{ vary = "water", until = "dry = wanted" }]
""".replace("'Ash'", '\\"Ash\\"')


@pytest.fixture
def write(tmp_path):
    def written(text, name="diagram"):
        path = tmp_path / f"{name}.flow.toml"
        path.write_text(text, encoding="utf-8")
        return path

    return written


def run_targets(write, targets, x="value = 1, min = 0, max = 10"):
    """Runs a diagram of three parameters alone."""
    listed = ", ".join(f'{{ vary = "{name}", until = "{until}" }}' for name, until in targets)
    text = f"""
        specifications = [{listed}]
        parameters.x = {{ {x} }}
        parameters.y = {{ value = 2, min = 0, max = 10 }}
        parameters.z = {{ value = 3, min = 0, max = 10 }}
    """
    return open_process(write(text)).run()


def said(run):
    return " ".join(map(str, errors_in(run.problems)))


def test_the_ammonia_loop_meets_the_overall_balance():
    run = matterflow.load("ammonia_loop").run()
    assert run.to_json()["specifications"] == pytest.approx({"purge": 100 * 5.75 / 106.25}, rel=1e-11)
    assert run.parameters["purge"] == run.specifications["purge"]
    assert run.outputs["ammonia"]["NH3"] == pytest.approx(37.5, rel=1e-11)


def test_one_per_cent_of_argon_is_out_of_reach():
    run = open_process("ammonia_loop").run(Setup({"argon_limit": 1}))
    assert said(run) == (
        "specifications[1].until: The target 'inerts = argon_limit' is out of reach for 'purge' from 0.1 to "
        f"100. The nearest found is {200 / 85.3:.6g} instead of 1, at purge = 100 %, its max. "
        "Change the target, or the max of 'purge'."
    )


def test_setting_the_parameter_switches_its_specification_off():
    run = open_process("ammonia_loop").run(Setup({"purge": 100}))
    assert run.specifications == {}
    assert run.results["inerts"] == pytest.approx(200 / 85.3)


def test_each_sample_is_solved_and_one_out_of_reach_fails_alone():
    batch = open_process("ammonia_loop").batch(Setup(), {"conversion": (5, 30), "argon_limit": (1, 20)})
    conversion, argon = np.random.default_rng(1).uniform([5, 4], [30, 20], (200, 2)).T
    argon[7] = 1
    values, faults = batch.evaluate(np.array([conversion, argon]))
    purged = (200 / argon - 2) / 4
    expected = 100 * purged / ((24.5 - purged) * (100 / conversion - 1))
    expected[7] = np.nan
    row = batch.quantities.index(("results", "purge_needed"))
    assert values[row] == pytest.approx(expected, rel=1e-9, nan_ok=True)
    assert list(faults) == [7] and "out of reach" in faults[7].message


def test_water_is_added_until_a_stream_further_down_has_five_per_cent_dry_matter(write):
    # 250 kg of dry matter pass the grit trap, so 5,000 kg are pumped, of which 700 kg are the slurry's water.
    process = open_process(write(DILUTION))
    assert process.run().specifications == pytest.approx({"water": 4050}, rel=1e-11)
    assert errors_in(process.check()) == []


def test_sweeps_and_scenarios_solve_too(write):
    scenarios = "scenarios.thick.set = { wanted = 10 }\nscenarios.fixed.set = { water = 50 }"
    analysis = matterflow.load(write(DILUTION + scenarios)).analysis()
    compared = analysis.compare()["added"]
    assert [entry.value for entry in compared.values()] == pytest.approx([4050, 1550, 50])
    assert list(analysis.sweep({"wanted": [5, 10, 20]})["added"]) == pytest.approx([4050, 1550, 300])
    assert list(analysis.sweep({"water": [50, 1550]})["dry"]) == pytest.approx([25, 10])


def test_a_new_first_guess_does_not_switch_the_specification_off(write):
    process = open_process(write(DILUTION))
    process.run()
    parameters = dict(process.diagram.parameters)
    parameters["water"] = replace(parameters["water"], value=500)
    edited = process.edited(replace(process.diagram, parameters=parameters))
    assert edited.run().specifications == pytest.approx({"water": 4050})


SIZING = """
flows = [
  { from = "waste", to = "plant" },
  { from = "plant.paper", to = "paper" },
]
parameters.intake = { value = 1, unit = "kg", min = 0, max = 1e6 }
nodes.waste = { op = "fraction_generator", fraction = "cardboard", substances = { Solids = "intake" } }
nodes.plant = { op = "template", template = "sorting_plant@1.0", set = { sharpness = 100 } }
nodes.paper = { op = "output" }
specifications = [{ vary = "intake", until = "paper.Mass = 1000" }]
"""
PAPER_YIELD = 2 * 0.47  # of cardboard, past the screen and its recycle


def test_a_feed_is_sized_so_that_a_shipped_template_delivers_a_tonne(write):
    run = open_process(write(SIZING)).run()
    assert run.specifications == pytest.approx({"intake": 1000 / (PAPER_YIELD * 0.995 * 0.75)}, rel=1e-11)


def test_a_parameter_of_a_template_node_can_be_varied(write):
    text = SIZING.replace(
        '"intake", until = "paper.Mass = 1000', '"plant.sharpness", until = "paper.Mass = 0.351619'
    )
    assert "sets 'sharpness' itself" in said(open_process(write(text)).run())
    run = open_process(write(text.replace(", set = { sharpness = 100 }", ""))).run()
    assert pytest.approx(0.351619, rel=1e-6) == PAPER_YIELD * 0.9975 * 0.375
    assert run.specifications == pytest.approx({"plant.sharpness": 50}, rel=1e-5)


AROUND = """
flows = [
  { from = "farm", to = "mixer" },
  { from = "mixer", to = "thinner" },
  { from = "thinner.grit", to = "grit" },
  { from = "thinner.pumped", to = "mixer", amount = "returned" },
  { from = "thinner.pumped", to = "field", residue = true },
]
parameters.solids = { value = 100, min = 1, max = 5000 }
parameters.returned = 0
nodes.farm = { op = "fraction_generator", fraction = "dung", substances = { VS = "solids", Water = 100 } }
nodes.mixer = { op = "fraction_hub" }
nodes.thinner = { op = "template", template = "thinner.flowpack" }
nodes.grit = { op = "output" }
nodes.field = { op = "output" }
"""


def test_a_built_template_solves_its_own_in_a_recycle_and_under_an_outer_one(write, tmp_path):
    matterflow.load(write(DILUTION, "thinner")).build(tmp_path / "thinner.flowpack")
    process = open_process(write(AROUND))
    for returned in (0, 40):
        run = process.run(Setup({"returned": returned}))
        assert run.specifications == pytest.approx({"thinner.water": 1800}, rel=1e-7), said(run)
    assert process.run(Setup({"thinner.water": 7})).outputs["field"]["Mass"] == pytest.approx(207)
    assert "nodes.thinner.specifications[1]" in said(process.run(Setup({"solids": 1})))

    outer = 'specifications = [{ vary = "solids", until = "field.Mass = 6000" }]'
    run = open_process(write(AROUND + outer)).run()
    assert run.specifications == pytest.approx({"solids": 300, "thinner.water": 5600}, rel=1e-8)

    run = open_process(write(AROUND.replace('flowpack"', 'flowpack", set = { water = 7 }'))).run()
    assert (run.specifications, run.outputs["field"]["Mass"]) == ({}, pytest.approx(207))


def test_a_target_is_met_through_a_recycle_that_is_not_linear(write):
    # The loop holds m = 100 + m * m / (m + k), which is 400 at k = 400 / 3.
    # Up to k = 100 it has no steady state.
    text = """
    flows = [
      { from = "feed", to = "loop" },
      { from = "loop", to = "back", amount = "100 * total(Mass) / (total(Mass) + k)" },
      { from = "back", to = "loop" },
      { from = "loop", to = "out", residue = true },
    ]
    parameters.k = { value = 50, min = 1, max = 1000 }
    nodes.feed = { op = "input", fractions = { a = { Water = 60 }, b = { VS = 40 } } }
    nodes.loop = { op = "fraction_hub" }
    nodes.back = { op = "fraction_hub" }
    nodes.out = { op = "output" }
    specifications = [{ vary = "k", until = "loop.Mass = 400" }]
    """
    run = open_process(write(text)).run()
    assert run.specifications == pytest.approx({"k": 400 / 3}, rel=1e-7), said(run)
    run = open_process(write(text.replace("= 400", "= 50"))).run()
    assert f"nearest found is {1000 / 9:.6g} instead of 50, at k = 1000" in said(run)


@pytest.mark.parametrize(
    ("targets", "expected"),
    [
        ([("x", "x * y = 12"), ("y", "x - y = 1")], {"x": 4, "y": 3}),
        ([("x", "y = 7"), ("y", "x + y = 9")], {"x": 2, "y": 7}),
        ([("x", "x * y * z = 24"), ("y", "y = 2 * x"), ("z", "z = 3 * y / 8")], {"x": 16 ** (1 / 3)}),
        ([("x", "x - 3 = 0")], {"x": 3}),
        ([("x", "x + 5 = 5")], {"x": 0}),
        ([("x", "x ^ 2 = 100")], {"x": 10}),
        ([("x", "ln(x - 4) = 1")], {"x": 4 + math.e}),  # the first guess cannot be run
        ([("x", "clamp(100 * (x - 7), 0, 1) = 0.5")], {"x": 7.005}),  # nor has it a slope
        ([("x", "1e-12 * x = 3e-12")], {"x": 3}),
        ([("x", "exp(5 * x) = 1e15")], {"x": 3 * math.log(10)}),
        ([("x", "(x - 2) * (x - 8) = 0")], {"x": 2}),
    ],
)
def test_equations_are_met(write, targets, expected):
    run = run_targets(write, targets)
    assert {name: run.specifications.get(name) for name in expected} == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("targets", "x", "words"),
    [
        ([("x", "y = 3")], None, "Changing 'x' has no effect on 'y = 3': it gives 2 against 3"),
        ([("x", "y = 2")], None, "Changing 'x' has no effect"),
        ([("x", "(x + 1) * y / (x + 1) = 2")], None, "Changing 'x' has no effect"),
        ([("y", "y = 3"), ("x", "2 * y = 7")], None, "Changing 'x' has no effect"),
        ([("x", "x + y = 5"), ("y", "(x + y) ^ 2 = 25")], None, "they say the same"),
        ([("z", "z = 1"), ("x", "x + y = 5"), ("y", "x + y = 6")], None, "targets 'x + y = 5', 'x + y = 6' "),
        ([("x", "x = 3"), ("x", "x = 4")], None, "Another specification varies 'x' already"),
        ([("x", "x = 3")], "value = 1, min = 0", "Give 'x' a min and a max"),
        ([("x", "x = 3")], "formula = 'y'", "'x' is worked out by a formula"),
        ([("x", "x = 3")], "value = 1, choices = [1, 3]", "a text or a choice"),
        ([("xx", "x = 3")], None, "Did you mean 'x'?"),
        ([("x", "x > 3")], None, "two sides with one ="),
        ([("x", "")], None, "Give the target"),
        ([("x", "x / (y - 2) = 1")], None, "ivision by zero"),
        ([("x", "floor(x) = 3.001")], None, "nearest found is 3 instead of 3.001"),
        ([("x", "floor(x) = 3.999")], None, "nearest found is 4 instead of 3.999"),
        ([("x", "x = -1e12")], None, "nearest found is 0 instead of -1e+12"),
        ([("x", "x + y = x + 5")], None, "Changing 'x' has no effect"),
        ([("x", "1 / (x - 5.1) = 0")], None, "out of reach"),
        ([("x", "(x - 4) ^ 2 + 1 = 0")], None, "out of reach"),
        ([("x", "sqrt(x - 5) = -1")], None, "the diagram stops with an error"),
        ([("x", "x + y = 7"), ("y", "y - x = -20")], None, "out of reach"),
        ([("x", "x = y / 2"), ("y", "x + y = 30")], None, "15 instead of 30, at y = 10, its max"),
    ],
)
def test_an_ill_posed_specification_says_what_to_change(write, targets, x, words):
    assert words in said(run_targets(write, targets, x or "value = 1, min = 0, max = 10"))


def test_a_target_on_what_was_never_given_asks_for_it(write, tmp_path):
    (tmp_path / "dung.csv").write_text("fraction,Water [kg],VS [kg],Ash [kg]\nmanure,700,200,100\n")
    text = DILUTION.replace("dry = wanted", "pumped.Cl / pumped.Mass = 0.001")
    text = text.replace(
        "fractions = { manure = { Water = 700, VS = 200, Ash = 100 } }", 'sample = "dung.csv"'
    )
    process = open_process(write(text))
    run = process.run()
    assert [problem.question and problem.question.key for problem in errors_in(run.problems)] == ["Cl"], said(
        run
    )
    assert process.run(Setup(assume={"Cl": 1})).specifications == pytest.approx({"water": 2050})


def test_a_circular_definition_points_to_specifications(write):
    text = DILUTION.replace('Water = "water"', 'Water = "20 * pumped.TS"')
    assert "add a specification" in said(open_process(write(text)).run())


def test_a_search_can_be_cancelled():
    process = open_process("ammonia_loop")
    process.run()
    with pytest.raises(Cancelled):
        process.run(Setup({"argon_limit": 1}), cancelled=lambda: True)


def test_the_tables_and_the_report_show_the_solved_value(write, tmp_path):
    report = matterflow.load(write(DILUTION)).report()
    (row,) = report.tables()["specifications"]
    assert row == {"parameter": "water", "value": pytest.approx(4050), "unit": "kg", "until": "dry = wanted"}
    page = report.save(tmp_path / "report.html").read_text(encoding="utf-8")
    assert "dry = wanted" in page.partition('id="specifications"')[2]


@pytest.mark.parametrize(
    ("targets", "used", "other"),
    [
        ([("x", "(x - 2) * (x - 7) = 0")], "x = 2", "x = 7"),
        ([("x", "(x - 2) * (x - 2.05) = 0")], "x = 2", "x = 2.05"),
        ([("x", "(x - 1.5) * (x - 7.7) * (x - 7.8) = 0")], "x = 1.5", "x = 7.7"),
        ([("x", "x * y = 21"), ("y", "x + y = 10")], "x = 7, y = 3", "x = 3, y = 7"),
    ],
)
def test_a_second_answer_is_named_in_a_warning(write, targets, used, other):
    [problem] = run_targets(write, targets).problems
    assert (problem.severity, problem.place.path[:2]) == ("warning", ("specifications", 0))
    assert f"The run uses {used}, but {other} would do as well." in problem.message


@pytest.mark.parametrize(
    "targets",
    [
        [("x", "x * x = 4")],
        [("x", "x = 0")],
        [("x", "x = 10")],
        [("x", "(x - 3) * (x - 3) + 1 = 1")],
        [("x", "1 / (4.1 - x) = 0.5")],
        [("x", "if(x < 5, x, -1) = 2")],
        [("x", "x + y = 10"), ("y", "y * y = 16")],
    ],
)
def test_a_pole_a_jump_or_a_root_outside_the_range_is_no_second_answer(write, targets):
    assert run_targets(write, targets).problems == ()


def test_a_second_answer_in_a_template_is_told_at_its_node(write):
    inner = """
        flows = [{ from = "feed", to = "out" }]
        parameters.x = { value = 1, min = 0, max = 10 }
        nodes.feed = { op = "input", fractions = { rain = { Water = 14 } } }
        nodes.out = { op = "output" }
        specifications = [{ vary = "x", until = "x * (9 - x) = out.Water" }]
    """
    write(inner, "inner")
    outer = """
        flows = [{ from = "feed", to = "plant" }, { from = "plant", to = "out" }]
        nodes.feed = { op = "input", fractions = { rain = { Water = 18 } } }
        nodes.plant = { op = "template", template = "inner.flow.toml" }
        nodes.out = { op = "output" }
    """
    [problem] = open_process(write(outer)).run().problems
    assert problem.place.path == ("nodes", "plant")
    assert "The run uses x = 3, but x = 6 would do as well." in problem.message
