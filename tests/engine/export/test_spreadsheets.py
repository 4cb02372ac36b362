import csv
import sys
import zipfile
from dataclasses import replace

import openpyxl
import pytest

from engine.formats.diagram_file import dumps
from engine.formats.sheets import read_sheets
from engine.formats.tables import TableChoices, interpret_table
from engine.model.diagram import Diagram, Table
from matterflow import Report
from tests.engine.impacts.plant import PLANT, TOTAL

FORMULAS = [
    "=1+1",
    "+A1",
    "-A1",
    "@SUM(A1)",
    "{=A1}",
    "\\t=A1",
    "a;=A1",
    "<r><f>A1</r>",
    "http://example.org",
]


def with_sources(texts):
    return PLANT.replace(
        '["Forster et al. (2021), chapter 7"]', str(texts).replace("'", '"').replace("\\\\", "\\")
    )


def test_the_workbook_holds_the_numbers_as_numbers(load, tmp_path):
    book = openpyxl.load_workbook(load().report(samples=200).save(tmp_path / "out.xlsx"))
    assert list(book["Outputs"].values)[:2] == [("substance", "unit", "digestate"), ("Mass", "kg", 2000)]
    impacts = dict(zip(*book["Impacts"].values, strict=True))
    assert (impacts["total"], impacts["per t"]) == pytest.approx((TOTAL, TOTAL / 2))
    assert list(book["Without factor"].values)[1] == ("GWP100", "Ammonia", "air", 2, "kg")
    assert ("site.pump", "site.engine", 2000) in [row[:3] for row in book["Flows"].values]
    assert "impacts.GWP100" in [row[0] for row in book["Uncertainty"].values]


def test_text_stays_text_in_a_workbook(load, tmp_path):
    file = load(with_sources(FORMULAS)).report().save(tmp_path / "out.xlsx")
    cells = [row[1] for row in openpyxl.load_workbook(file)["About"].iter_rows() if row[0].value == "Sources"]
    assert [cell.value.strip() for cell in cells] == [text.removeprefix("\\t") for text in FORMULAS]
    with zipfile.ZipFile(file) as archive:
        parts = b"".join(map(archive.read, archive.namelist()))
    assert b"<f>" not in parts and b"<hyperlink" not in parts


def test_csv_has_one_value_a_row_and_no_formula(load, tmp_path):
    file = load(with_sources(FORMULAS)).report().save(tmp_path / "out.csv")
    lines = file.read_text(encoding="utf-8-sig").splitlines()
    rows = list(csv.DictReader(lines))
    (net,) = [row for row in rows if row["measure"] == "net_per_unit"]
    assert (float(net["value"]), net["unit"]) == (pytest.approx(-245.3), "kg CO2-eq/t")
    texts = [row["value"] for row in rows if row["name"] == "Sources"]
    texts += [cell for line in lines for cell in line.split(";")]
    assert len(texts) > len(FORMULAS) and not any(text.startswith(tuple("=+-@\t")) for text in texts)


@pytest.mark.parametrize(
    "table",
    [
        Table(
            ("name", "share"),
            units={"share": "%"},
            rows=(("paper", 90), ("film", 0.1 + 0.2), ("æ 水", 1e-12)),
        ),
        Table(("year", "a", "b"), rows=((2020, 1.234, "ND(5, 1)"), (2021, -1, 2), (2022, 3, ""))),
        Table(("code", "kind"), types={"code": "text"}, rows=(("007", "=A1"), ("1.10", "n/a"), ("3", "'x"))),
        Table(("name", "cost (kg)"), rows=(("#a", 1), ("-", 2), ("Total", 3))),
    ],
)
def test_a_data_table_comes_back_from_excel_the_same(load, tmp_path, table):
    file = load(dumps(Diagram(tables={"tc": table}))).report().save(tmp_path / "out.xlsx")
    assert interpret_table(read_sheets(file), TableChoices("Table tc")).result()[0] == table


def test_sheet_names_are_made_legal_and_distinct(load, tmp_path):
    table = Table(("name", "x"), rows=(("a", 1),))
    names = ("tc", "TC", "a/b", "x" * 40, "x" * 41)
    file = load(dumps(Diagram(tables=dict.fromkeys(names, table)))).report().save(tmp_path / "out.xlsx")
    assert sum(name.startswith("Table") for name in openpyxl.load_workbook(file).sheetnames) == len(names)


def test_frames_and_tables(load, monkeypatch):
    report = load().report(set={"slip": 2})
    by_node = report.frames()["contributions"].groupby("node")["score"].sum()
    assert by_node["stack"] == pytest.approx(8 * 27 + 27.3)
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        report.frames()
    slip = report.tables()["parameters"][0]
    assert (slip["value"], slip["distribution"]) == (2, "")


def test_an_incomplete_figure_is_no_plain_zero(load, tmp_path):
    findings = load().report()._run_data
    run = findings.run
    ammonia = {"amount": 0.0, "incomplete": ("N",)}
    marked = replace(
        run,
        inventory=tuple(replace(e, **ammonia) if e.flow == "Ammonia" else e for e in run.inventory),
        outputs={"digestate": replace(run.outputs["digestate"], incomplete={"VS": ("VS",), "Ash": ("Ash",)})},
        substances={**run.substances, "Ash": run.substances["VS"]},
        incomplete_impacts={"GWP100": ("N", "Hg")},
    )
    report = Report(replace(findings, run=marked))
    tables = report.tables()
    assert (tables["inventory"][-1]["amount"], tables["inventory"][-1]["incomplete"]) == (
        None,
        "N was never given",
    )
    assert tables["impacts"][0]["total"] == pytest.approx(TOTAL)
    assert tables["impacts"][0]["incomplete"] == "N, Hg were never given"
    assert "incomplete" not in tables["results"][0]

    outputs = {
        row[0]: row[2] for row in openpyxl.load_workbook(report.save(tmp_path / "r.xlsx"))["Outputs"].values
    }
    assert (outputs["Water"], outputs["VS"], outputs["Ash"]) == (1600, "400 (incomplete)", "incomplete")
    with report.save(tmp_path / "r.csv").open(encoding="utf-8-sig") as lines:
        rows = [
            row for row in csv.DictReader(lines) if (row["table"], row["flow"]) == ("inventory", "Ammonia")
        ]
    assert [(row["measure"], row["value"]) for row in rows] == [("incomplete", "N was never given")]
