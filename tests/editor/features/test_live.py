import math
import threading
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import pytest

from editor import edits
from editor.document.document import Document
from editor.features.analysis import live, study
from editor.features.analysis.page import VIEWS, page
from editor.features.analysis.study import study_of
from editor.panels.forms.distributions import centred_on, read, summary
from editor.toolkit.elements import Grid, Note, flattened
from editor.toolkit.spreads import spreads_of
from engine.library.folders import open_source
from engine.problems import Cancelled


@pytest.fixture
def document():
    return Document(open_source(Path(__file__).parents[2] / "engine" / "analysis" / "dryer.flow.toml"))


def settled(document, ask):
    """Asks until nothing is under way."""
    if document.outdated:
        document.poll(patience=30)
    while True:
        answer, running = ask(), list(study_of(document).running.values())
        if not running:
            return answer
        for task in running:
            assert task.ended.wait(30)
        study_of(document).poll()


def edit(document, path, value):
    document.apply(edits.set_value(document.diagram, path, value), "Edit")


def test_the_spreads_follow_edits_and_outdated_ones_go(document):
    follower, warnings = live.Live(study_of(document)), []

    def product_sd():
        settled(document, lambda: follower.update(warnings.append))
        assert document.spread[(), 2]["Water"] == spreads_of(document).output("product", "Water").sd
        return document.spread[(), 2]["Water"]

    half = product_sd()
    assert half == pytest.approx(5, rel=0.1) and spreads_of(document).output("product", "VS") is None
    edit(document, ("parameters", "kept", "value"), 100)
    assert product_sd() == pytest.approx(2 * half)
    edit(document, ("flows", 2, "amount"), "kept / 4")
    follower.update(warnings.append)
    assert not document.spread and spreads_of(document).result("heat") is None
    assert product_sd() == pytest.approx(half / 2) and not warnings
    edit(document, ("flows", 2, "amount"), "evaporated + 25")
    product_sd()
    assert warnings == ["Some samples failed, and the ± leave them out: see the Analysis tab."]


def endless(process, setup, monitor):
    while not monitor.cancelled():
        threading.Event().wait(0.001)
    raise Cancelled


def test_brief_work_outlives_a_new_value_but_not_a_changed_flow(document, monkeypatch):
    monkeypatch.setattr(study, "BRIEF", math.inf)
    analyses = study_of(document)
    document.poll(patience=30)
    job = analyses.ask("Endless", None, endless).task
    edit(document, ("parameters", "kept", "value"), 10)
    analyses.poll()
    assert not job.cancelled()
    edit(document, ("flows", 2, "amount"), "kept / 4")
    analyses.poll()
    assert job.ended.wait(30)


def test_long_work_is_stopped_by_an_edit_and_stays_stopped_if_cancelled(document, monkeypatch):
    monkeypatch.setattr(study, "BRIEF", -1)
    analyses = study_of(document)
    document.poll(patience=30)
    first = analyses.ask("Endless", None, endless).task
    edit(document, ("parameters", "kept", "value"), 10)
    analyses.poll()
    assert first.ended.wait(30)
    document.poll(patience=30)
    analyses.ask("Endless", None, endless).task.stop.set()
    analyses.poll()
    answer = analyses.ask("Endless", None, endless)
    assert answer.cancelled and answer.task is None


def shown(document, view, **choices):
    analyses = study_of(document)
    analyses.choose(view=view, sobol_edition=document.edition, sobol_samples=256, **choices)
    return list(flattened(settled(document, lambda: page(Mock(), analyses, Mock(), None))))


@pytest.mark.parametrize(
    ("view", "row", "first_cells"),
    [
        ("Monte Carlo", 0, ("heat", pytest.approx(420, rel=0.03))),
        ("Tornado", 0, ("heat_need", *map(pytest.approx, (2.05, 3.95, 287, 553)))),
        ("Sweep", -1, (100, 600)),
        ("First order", 1, ("evaporated", pytest.approx(100 * 900 / (900 + 140**2 / 3)))),
        ("Factorial", 0, ("heat_need", pytest.approx(266))),
        ("Sobol indices", 0, ("heat_need", pytest.approx(87.5, abs=3))),
        ("Scenarios", 0, ("heat", pytest.approx(420, rel=0.03), pytest.approx(420, rel=0.03), 0)),
    ],
)
def test_each_view_has_its_table(document, view, row, first_cells):
    (grid,) = (part for part in shown(document, view) if isinstance(part, Grid))
    assert grid.sheet.rows[row][: len(first_cells)] == first_cells


@pytest.mark.parametrize("view", VIEWS)
def test_each_view_says_what_it_lacks(document, view):
    document.apply(replace(document.diagram, parameters={}, scenarios={}, results={}), "Strip")
    assert "without errors" in shown(document, view)[-1].text
    edit(document, ("flows", 0, "amount"), 10)
    edit(document, ("flows", 2, "amount"), 10)
    note = shown(document, view)[-1]
    assert isinstance(note, Note) and any(
        words in note.text for words in ("Nothing is", "no parameter", "Add one")
    )


def test_a_lognormal_shows_median_and_mean():
    assert round(10 * math.exp(math.log(2) ** 2 / 2), 1) == 12.7
    assert summary(read("LD(10, 2)", None, None)).startswith("Median 10, mean 12.7,")


def test_a_distribution_moves_with_its_spread():
    moved = [
        str(centred_on(read(text, None, None), 12)) for text in ("ND(10, 2)", "LD(10, 2)", "TD(9, 13, 10)")
    ]
    assert moved == ["ND(12, 2)", "LD(12, 2)", "TD(11, 15, 12)"]
