"""Cancel stops an analysis while it is still being planned."""

import pytest

from engine.analysis.monitor import Monitor
from engine.analysis.monte_carlo import monte_carlo
from engine.analysis.sampling import Sampling
from engine.problems import Cancelled
from engine.runtime.run import Setup
from matterflow.model import open_process


def test_sampling_that_is_cancelled_does_not_finish_its_plan():
    answers = iter([False, True])
    monitor = Monitor(cancelled=lambda: next(answers))
    with pytest.raises(Cancelled) as raised:
        monte_carlo(open_process("sorting_plant"), Setup(), Sampling(10), monitor=monitor)
    assert "make_plan" in [entry.name for entry in raised.traceback]
