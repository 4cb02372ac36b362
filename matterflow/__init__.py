"""Matterflow's Python API.

model = matterflow.load("dechlorination")
run = model.run(set={"share": 80}, material="wheat straw")
run.outputs["water"]["Water"]
"""

import importlib
from typing import TYPE_CHECKING

# Every command imports this package, and most need little of the API. So that is loaded on first use.
if TYPE_CHECKING:
    from matterflow.api import *  # noqa: F403

    __version__: str
else:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            from importlib.metadata import version  # slow to import

            return version("matterflow")
        _load_api()
        if name not in globals():
            raise AttributeError(f"module 'matterflow' has no attribute '{name}'")
        return globals()[name]


def __dir__() -> list[str]:
    _load_api()
    return sorted({*globals(), "__version__"})


def _load_api() -> None:
    from engine.garbage_collection import collector_paused

    with collector_paused():
        api = importlib.import_module("matterflow.api")
    for name in (*api.__all__, "__all__"):
        globals().setdefault(name, getattr(api, name))
