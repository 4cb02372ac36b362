"""A material file that is read without options says where its open choices can be made."""

import pytest

from engine.formats.materials import read_material
from engine.problems import MatterflowError


@pytest.mark.parametrize(
    ("table", "is_choice"),
    [
        ("fraction,Water,VS\nfood,700,200", True),
        ("fraction;Water [kg];VS [kg]\nfood;1,234;200", True),
        ("fraction,Water [kg],VS [kg]\nfood (--raw),wet,200", False),
        ("fraction,Water [kg],VS [kg]\nfood,1e999,200", False),
    ],
)
def test_only_an_open_choice_points_to_the_import(tmp_path, table, is_choice):
    path = tmp_path / "lab.csv"
    path.write_text(table)
    with pytest.raises(MatterflowError) as raised:
        read_material(path)
    assert ("Materials > Import" in str(raised.value)) == is_choice


def test_a_column_of_deviations_is_said_not_to_be_sampled(tmp_path):
    path = tmp_path / "lab.csv"
    path.write_text("fraction,Water [kg],Water sd,VS [kg]\nfood,700,30,200")
    [note] = read_material(path).notes
    assert "'Water sd' is left out: a spread in a column of its own is not sampled" in note.message
