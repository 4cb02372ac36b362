"""Merged cells, rows that describe the columns, repeated keys, and East Asian code pages."""

import openpyxl
import pytest

from engine.formats.materials import read_material
from engine.formats.sheets import pasted_sheet, read_sheets
from engine.formats.tables import TableChoices, interpret_table, pasted_table
from engine.problems import MatterflowError


def workbook(tmp_path, rows, *merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(tmp_path / "lab.xlsx")
    return tmp_path / "lab.xlsx"


def test_a_merged_value_holds_for_each_row_and_headings_stay_single(tmp_path):
    rows = [
        ["Analyses of May"],
        ["Sample", "Moisture [%ar]", "Ash", "Cl"],
        [None, None, "% TS"],
        ["bark", 40, 4, 1],
        ["chips", None, 2, 0],
        ["straw", 10, 5, 2],
        [],
    ]
    merged = ("A1:D1", "A2:A3", "B2:B3", "C3:D3", "B4:B5", "A6:A7", "B6:B7")
    material = read_material(workbook(tmp_path, rows, *merged))
    assert list(material.fractions) == ["bark", "chips", "straw"]
    assert material.fractions["chips"] == pytest.approx(
        {"Water": 0.4, "Ash": 0.012, "Cl": 0, "Solids": 0.588}
    )
    assert ["'B4:B5'" in note.message for note in material.notes] == [True]


def test_a_value_merged_across_fractions(tmp_path):
    rows = [["", "bark", "chips"], ["Moisture [%ar]", 40], ["Ash [%db]", 4, 2]]
    assert read_material(workbook(tmp_path, rows, "B2:C2")).fractions["chips"]["Water"] == 0.4


def test_a_merged_key_in_long_form(tmp_path):
    rows = [["name", "to", "value"], ["news", "paper", 90], [None, "metal", 1]]
    sheets = read_sheets(workbook(tmp_path, rows, "A2:A3"))
    assert interpret_table(sheets, TableChoices()).result()[0].rows == (("news", 90, 1),)


@pytest.mark.parametrize(
    "text",
    [
        ",magnet,screen\nDescription,Overband magnet,Drum screen\nUnit,%,%\ncans,95,10\npaper,1,80",
        "name,magnet,screen\nUnit,%,%\nNotes,New in May,\ncans,95,10\npaper,1,80\nSource,Supplier,Our trial",
        ",name,magnet,screen\n,Beskrivelse,Overband magnet,Drum screen\n,Unit,%,%\n,cans,95,10\n,paper,1,80",
        "name,magnet,screen\n,Overband magnet,Drum screen\n,%,%\ncans,95,10\npaper,1,80",
    ],
)
def test_rows_that_describe_the_columns_leave_them_numeric(text):
    table, notes = pasted_table(text)
    assert table.rows == (("cans", 95, 10), ("paper", 1, 80))
    assert table.units == {"magnet": "%", "screen": "%"}
    assert "describing the columns" in notes[0].message


def test_a_row_of_numbers_is_data_whatever_its_name():
    assert pasted_table("name,n\nsource,1\nsink,2")[0].rows == (("source", 1), ("sink", 2))


def test_a_row_that_was_not_measured_stays():
    assert pasted_table("name,a,b\ncans,n.d.,n.d.\npaper,1,2")[0].rows == (("cans", "", ""), ("paper", 1, 2))


def test_repeated_keys_are_numbered_on_request():
    sheets = [pasted_sheet("fuel,T,gas\nbark,800,1.1\nbark,900,1.3")]
    with pytest.raises(MatterflowError, match="--number-repeats"):
        interpret_table(sheets, TableChoices()).result()
    table = interpret_table(sheets, TableChoices(number_repeats=True)).table
    assert table.rows == (("bark", 800, 1.1), ("bark (2)", 900, 1.3))


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["稻草", "木屑", "厨余"], "gbk"),
        (["玉米秸秆", "污泥"], "gbk"),
        (["稻草"], "gbk"),
        (["锅炉底灰", "Grünschnitt"], "gbk"),
        (["볏짚", "톱밥", "음식물"], "cp949"),
        (["稲わら", "生ごみ", "木くず"], "cp932"),
        (["稻草", "木屑", "廚餘", "污泥"], "big5"),
        (["солома", "опилки", "пищевые отходы"], "cp1251"),
        (["Grünschnitt", "Klärschlamm"], "cp1252"),
    ],
)
def test_a_few_names_show_their_code_page(tmp_path, names, encoding):
    text = "fraction,Water [%ww]\n" + "".join(f"{name},12\n" for name in names)
    (tmp_path / "lab.csv").write_bytes(text.encode(encoding))
    assert list(read_material(tmp_path / "lab.csv").fractions) == names


def test_a_caller_may_raise_the_limit_on_cells(tmp_path):
    (tmp_path / "wide.csv").write_text("a" + ",b" * 1999 + "\n1" * 200)
    with pytest.raises(MatterflowError, match="300,000 cells"):
        read_sheets(tmp_path / "wide.csv")
    assert len(read_sheets(tmp_path / "wide.csv", most_cells=500_000)[0].rows) == 201
