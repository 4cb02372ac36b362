import pytest

from engine.formats.sheets import Sheet, pasted_sheet, read_sheets
from engine.formats.table_export import write_table
from engine.formats.tables import ALL_SHEETS, TableChoices, interpret_table, pasted_table
from engine.model.diagram import Table
from engine.problems import MatterflowError

SORTING = Table(
    ("name", "paper", "metal"), units={"paper": "%", "metal": "%"}, rows=(("news", 90, 0.5), ("cans", 4, 95))
)


def read(text, **choices):
    return interpret_table([pasted_sheet(text)], TableChoices(**choices)).result()[0]


@pytest.mark.parametrize(
    "text",
    [
        "name,paper [%],metal (%)\nnews,90,0.5\ncans,4,95",
        "Sorting\n# measured, 2020\n\n;paper;metal\nunit;%;%\nnews;90;0,5\ncans;4;95\nSource: our plant",
        "name\tpaper\tmetal\r\nnews\t90%\t0.5%\r\ncans\t4%\t95%\r\n",
        "```\nSorted,Goes to,\nname,paper [%],metal [%]\nnews,９０,0.5\ncans,4,95\nTotal,94,95.5\n```",
        "name,to,value [%]\nnews,paper,90\nnews,metal,0.5\ncans,paper,4\ncans,metal,95",
    ],
)
def test_layouts(text):
    assert read(text) == SORTING


def test_a_turned_table():
    assert read("name,news,cans\npaper [%],90,4\nmetal [%],0.5,95", transpose=True) == SORTING


def test_long_form_with_three_labels():
    text = (
        "Product,Metal,Scrap,value,year\ncar,Fe,shred,0.7,2020\ncar,Cu,shred,0.2,2020\ncar,Cu,wire,0.6,2020"
    )
    assert read(text).rows[2] == ("car / Cu / wire", 0.6, 2020)
    table = read(text, key=("Metal",), across="Scrap")
    assert (table.columns, table.rows) == (("Metal", "shred", "wire"), (("Fe", 0.7, ""), ("Cu", 0.2, 0.6)))


def test_a_sheet_for_each_column():
    sheets = [
        Sheet("a.xlsx", [["", "value"], ["Fe", "0.9"], ["Cu", "0.1"]], "shredder"),
        Sheet("a.xlsx", [["", "value"], ["Cu", "1"], ["Fe", "0.8"]], "furnace"),
    ]
    assert "'shredder', 'furnace'" in interpret_table(sheets, TableChoices()).problems[0].message
    table = interpret_table(sheets, TableChoices(ALL_SHEETS)).table
    assert table == Table(("name", "shredder", "furnace"), rows=(("Fe", 0.9, 0.8), ("Cu", 0.1, 1)))


def test_codes_stay_text_and_distributions_stay_as_typed():
    table = read("code,share\n007,ND(5, 1)\n12,3")
    assert (table.rows, table.types) == ((("007", "ND(5, 1)"), ("12", 3)), {"code": "text"})


def test_a_stray_text_among_numbers_draws_a_note():
    assert "cell B3: 'x' is read as text, because '1O'" in str(pasted_table("k,x\na,1\nb,1O\nc,3")[1][0])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("k,x\na,1\na,2", "'a' more than once"),
        ("k,x,x\na,1,2", "More than one column"),
        ("k,x\na,#DIV/0!", "cell B2"),
        ("k,x\na,1,5\nb,2", "3 cells"),
        ("k,x\na,50%\nb,0.5", "mixes percentages"),
        ("a,0.5\nb,0.7", "headings"),
        ("", "no table"),
    ],
)
def test_faults(text, said):
    with pytest.raises(MatterflowError, match=said):
        read(text)


@pytest.mark.parametrize("name", ["a.xlsx", "a.csv"])
def test_an_exported_table_comes_back_the_same(tmp_path, name):
    rows = (
        ("007", 1.234, "=1+1"),
        ("# x", "ND(5, 1)", "12"),
        ("grøn", "", "'quoted"),
        ("Total", -1e-9, "a, b"),
    )
    table = Table(("name", "share", "remark"), {"name": "text", "remark": "text"}, {"share": "%"}, rows)
    write_table(table, tmp_path / name)
    assert interpret_table(read_sheets(tmp_path / name), TableChoices()).result()[0] == table
