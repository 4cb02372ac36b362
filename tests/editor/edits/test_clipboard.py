import pytest

from editor import edits
from engine.formats.diagram_file import loads
from engine.model.diagram import Diagram
from tests.editor.diagrams import case, ends, nodes, process_of, reopened


def copy_all(diagram):
    return edits.copy(process_of(diagram), nodes(*diagram.graph.nodes))


@pytest.mark.parametrize(
    ("number", "output", "substance", "amount"),
    [(1, "water", "Water", 240), (5, "paper", "Mass", 92), (6, "gas", "VS", 99), (9, "gas", "CO2", 2)],
)
def test_a_paste_into_another_window_brings_what_it_needs(number, output, substance, amount):
    diagram, _ = edits.paste(process_of(Diagram()), (), copy_all(case(number)))
    assert process_of(diagram).run().outputs[output][substance] == pytest.approx(amount)


def test_the_measurements_that_a_copy_leaves_are_those_of_its_cards_and_flows():
    diagram = loads("""
        flows = [{ from = "feed", to = "plant" }, { from = "plant", to = "out" }]
        parameters.intake = { value = 1 }
        nodes.feed = { op = "input" }
        nodes.plant = { op = "composite", nodes = { screen = { op = "fraction_hub" } } }
        nodes.out = { op = "output" }
        reconciliation.measurements = [
          { of = "intake", value = 1, sd = 1 },
          { of = "Mass", from = "feed", to = "plant", value = 1, sd = 1 },
          { of = "plant.screen.Water", value = 1, sd = 1 },
          { of = "Mass", from = "plant", to = "out", value = 1, sd = 1 },
        ]
    """)

    def left(items):
        return [each.index for each in edits.measurements_left(diagram, items)]

    assert left(nodes("feed", "plant")) == [1, 2]
    assert left([("parameters", "intake")]) == [0]
    assert left(nodes("feed", "out")) == []


def test_only_what_is_needed_comes_along():
    piece = loads(edits.copy(process_of(case(5)), nodes("feed", "paper")))
    assert (list(piece.tables), ends(piece.graph)) == (["by_fraction"], [("feed", "paper")])


def test_a_copy_shares_parameters_and_follows_its_own_nodes():
    diagram = edits.set_value(case(7), ("flows", 2, "condition"), "moisture.Water > 0")
    diagram, pasted = edits.duplicate(process_of(diagram), nodes(*diagram.graph.nodes))
    assert pasted == tuple(nodes("feed_2", "moisture_2", "vapour_2", "dried_2"))
    assert list(diagram.parameters) == ["target"]
    assert diagram.graph.nodes["dried_2"].properties["to"] == "feed_2"
    assert diagram.graph.flows[-1].condition == "moisture_2.Water > 0"


def test_a_selected_parameter_is_copied_and_its_copies_use_it():
    items = [*nodes("pick_water", "water"), ("parameters", "share")]
    diagram, pasted = edits.duplicate(process_of(case(1)), items)
    assert ("parameters", "share_2") in pasted
    assert [flow.amount for flow in diagram.graph.flows if flow.amount] == ["share", "share_2"]


def test_a_pasted_piece_keeps_its_meaning_among_other_definitions():
    piece = """
    flows = [{ from = "feed", to = "out", amount = "kept * B / K" }]
    parameters = { share = 20, kept = { formula = "100 - share" }, K = 4 }
    nodes = { feed = { op = "input", fractions = { x = { VS = 100, B = 2 } } }, out = { op = "output" } }
    """
    host = """
    parameters = { share = 70, kept = { formula = "100 - share" }, B = 9 }
    nodes = { feed = { op = "input", fractions = { x = { VS = 1, K = 3 } } } }
    balances = { potassium = "K" }
    """
    diagram, _ = edits.paste(process_of(host), (), copy_all(loads(piece)))
    run = process_of(diagram).run()
    assert run.outputs["out"]["VS"] == pytest.approx(40)
    assert (run.parameters["kept"], run.balances["potassium"][0]) == (30, 3)


def test_a_copied_composite_is_independent():
    diagram, (copy,) = edits.duplicate(process_of(case(6)), nodes("landfill"))
    diagram = edits.set_value(diagram, (*copy, "flows", 0, "amount"), 1)
    diagram = reopened(edits.set_value(diagram, ("nodes", "landfill", "flows", 0, "amount"), 2))
    assert [diagram.graph.nodes[name].graph.flows[0].amount for name in ("landfill_2", "landfill")] == [1, 2]


def test_a_paste_lands_where_asked_and_at_any_depth():
    diagram = edits.place(case(6), {("nodes", "halve"): (500, 100), ("nodes", "feed"): (200, 300)})
    text = edits.copy(process_of(diagram), nodes("feed", "halve"))
    diagram, pasted = edits.paste(process_of(diagram), ("landfill",), text, (10, 10))
    assert [edits.value_at(diagram, (*item, "at")) for item in pasted] == [(10, 210), (310, 10)]
    assert {edits.level_of(item) for item in pasted} == {("landfill",)}


def test_substances_that_differ_are_not_merged():
    with pytest.raises(edits.EditError, match="'CH4' with another unit"):
        edits.paste(process_of(case(3)), (), copy_all(case(9)))


@pytest.mark.parametrize("text", ["", "some words", "a\tb\n1\t2", "format = 1"])
def test_other_text_is_not_pasted(text):
    with pytest.raises(edits.EditError, match="no part of a diagram"):
        edits.paste(process_of(case(1)), (), text)
