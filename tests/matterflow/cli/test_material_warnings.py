"""An analysis says what was left out of a material file, as a run does."""

import pytest

from matterflow.cli import main

DIAGRAM = """
flows = [{ from = "feed", to = "out" }]
parameters.scale = { value = 1, distribution = "UD(0.9, 1.1)" }
nodes.feed = { op = "input", sample = "lab.csv" }
nodes.out = { op = "output" }
results.water = "out.Water * scale"
scenarios.large = { set = { scale = 2 } }
"""


@pytest.mark.parametrize(
    "words", [["run", "--samples", "5"], ["sensitivity"], ["sweep", "--vary", "scale=1:2:2"], ["compare"]]
)
def test_a_spread_that_is_not_sampled_is_told_once(tmp_path, capsys, words):
    (tmp_path / "lab.csv").write_text("fraction,Water [kg],VS [kg]\nfood,70 ± 3,30", encoding="utf-8")
    (tmp_path / "plant.flow.toml").write_text(DIAGRAM)
    command, *options = words
    with pytest.raises(SystemExit) as end:
        main([command, str(tmp_path / "plant.flow.toml"), *options])
    said = capsys.readouterr().err
    assert end.value.code == 0, said
    assert said.count("read without the ± part") == 1
