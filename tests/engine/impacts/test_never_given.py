"""A score is incomplete if its factor, its counterfactual or its functional unit reads something unknown."""

import json

import pytest
from pytest import approx

import matterflow
from matterflow.cli import main

DIAGRAM = """
format = 1
flows = [{ from = "feed", to = "plant" }]

[parameters]
power = { value = 10, distribution = "UD(9, 11)" }

[nodes.feed]
op = "input"
sample = "waste.csv"

[nodes.plant]
op = "emission"
exchanges = [{ flow = "Electricity", compartment = "technosphere", amount = "power", unit = "kWh" }]

[impacts]
categories = { Climate = "kg" }
"""
GRID = 'factors = [{ flow = "Electricity", unit = "kWh", value = 0.5 }]\n'
BY_FACTOR = 'factors = [{ flow = "Electricity", unit = "kWh", value = "feed.P / 4" }]'
BY_COUNTERFACTUAL = GRID + 'counterfactual = [{ flow = "Electricity", unit = "kWh", amount = "3 * feed.P" }]'
BY_UNIT = GRID + 'functional_unit = { amount = "feed.P", unit = "kg" }'


def study(folder, impacts, sludge="2", straw=""):
    """The phosphorus of each fraction is in kg, and a blank was never given."""
    headings = "fraction,Water [kg],VS [kg],Ash [kg],P [kg]"
    table = f"{headings}\nsludge,700,200,100,{sludge}\nstraw,10,80,10,{straw}\n"
    (folder / "waste.csv").write_text(table)
    path = folder / "study.flow.toml"
    path.write_text(DIAGRAM + impacts)
    return path


def printed(capsys, path, *options):
    with pytest.raises(SystemExit) as end:
        main(["run", str(path), *options])
    assert end.value.code == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("impacts", [BY_FACTOR, BY_COUNTERFACTUAL, BY_UNIT])
def test_the_score_is_marked_in_a_run_and_in_samples(tmp_path, capsys, impacts):
    path = study(tmp_path, impacts)
    run = matterflow.load(path).run()
    assert run.impacts["Climate"].total == approx(10 * 0.5)
    assert run.incomplete_impacts == {"Climate": ("P",)}
    assert [each.kind for each in run.problems] == ["incomplete"]
    sampled = json.loads(printed(capsys, path, "--samples", "5", "--json"))
    assert sampled["uncertainty"]["incomplete"]["impacts"]["Climate"] == ["P"]

    whole = matterflow.load(study(tmp_path, impacts, straw="0")).run()
    assert (whole.incomplete_impacts, whole.problems) == ({}, ())


def test_a_factor_of_which_nothing_is_known_is_no_true_zero(tmp_path):
    model = matterflow.load(study(tmp_path, BY_FACTOR, sludge=""))
    run = model.run()
    assert run.incomplete_impacts == {"Climate": ("P",)}
    assert run.to_json()["impacts"]["Climate"]["contributions"][0]["incomplete_factor"] == ["P"]
    assert model.run(set={"power": 0}).incomplete_impacts == {}


def test_a_functional_unit_of_which_nothing_is_known_is_asked_for(tmp_path):
    with pytest.raises(matterflow.MatterflowError, match="P was never given"):
        matterflow.load(study(tmp_path, BY_UNIT, sludge="")).run()


@pytest.mark.parametrize(
    ("impacts", "line"),
    [
        (BY_FACTOR, "10 kWh 0.5 (incomplete) 5 (incomplete)"),
        (BY_COUNTERFACTUAL, "6 (incomplete) kWh 0.5 3 (incomplete)"),
        (BY_UNIT, "Electricity technosphere 10 5 (incomplete) kWh"),
        (BY_UNIT, "The run delivers 2 kg (incomplete)."),
    ],
)
def test_the_tables_mark_just_the_cells_that_rest_on_it(tmp_path, capsys, impacts, line):
    assert line in " ".join(printed(capsys, study(tmp_path, impacts)).split())


@pytest.mark.parametrize(("impacts", "counterfactual"), [(BY_FACTOR, None), (BY_COUNTERFACTUAL, 3 * 2 * 0.5)])
def test_the_mark_and_the_counterfactual_come_out_of_a_template_without_outputs(
    tmp_path, impacts, counterfactual
):
    study(tmp_path, impacts)
    outer = tmp_path / "outer.flow.toml"
    outer.write_text("""
        flows = [{ from = "feed", to = "plant" }]
        nodes.feed = { op = "input", sample = "waste.csv" }
        nodes.plant = { op = "template", template = "study.flow.toml" }
    """)
    run = matterflow.load(outer).run()
    assert run.incomplete_impacts == {"Climate": ("P",)}
    assert run.impacts["Climate"].counterfactual == counterfactual


def test_a_price_that_reads_something_unknown_marks_the_cost_alone(tmp_path):
    prices = 'currency = "EUR"\nprices = [{ flow = "Electricity", unit = "kWh", value = "feed.P / 10" }]'
    run = matterflow.load(study(tmp_path, GRID + prices)).run()
    assert run.impacts["Cost"].total == approx(10 * 0.2)
    assert run.incomplete_impacts == {"Cost": ("P",)}
