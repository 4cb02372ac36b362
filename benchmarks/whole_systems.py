"""The time to load, check and run a whole waste system with 1,000 samples, and to do so again after an edit.

    python benchmarks/whole_systems.py [OTHER_CHECKOUT]

With another checkout of Matterflow, the two take turns and each time is also given as a ratio to that one's
time from loading. The chain is measured with the templates that each ships, and with their first versions.
An edit sets a parameter on one template node, which changes the node and all that it delivers. Each template
node at the top level has its turn.
A time is the least processor time of several turns, on one thread and after the imports.
"""

import gc
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from runs import show

CHECKOUT = Path(__file__).absolute().parent.parent
CHAIN = CHECKOUT / "benchmarks" / "waste_chain.flow.toml"
STUDY = "household_waste_study"
SAMPLES = 1000
SERVE = "--serve"


def seconds_for(make_model) -> float:
    start = time.process_time()
    model = make_model()
    model.check()
    model.run()
    model.analysis().monte_carlo(SAMPLES)
    return time.process_time() - start


def with_setting(diagram, node: str, parameter: str, value: float):
    before = diagram.graph.nodes[node]
    settings = {**before.properties.get("set", {}), parameter: value}
    after = replace(before, properties={**before.properties, "set": settings})
    return replace(diagram, graph=replace(diagram.graph, nodes={**diagram.graph.nodes, node: after}))


def seconds_after_edits(file: str, edits: int) -> dict[str, float]:
    """By the node that is edited. The parameter is an uncertain one if it has any, since those matter."""
    import matterflow

    model = matterflow.load(file)
    seconds_for(lambda: model)
    process = model._process
    variables = process.variables()
    times = {}
    for node in process.diagram.graph.nodes:
        own = [name for name in variables if re.fullmatch(rf"{node}\.\w+", name) and variables[name].nominal]
        if not own:
            continue
        name = min(own, key=lambda name: variables[name].distribution is None)
        turns = []
        for turn in range(1, edits + 1):
            value = variables[name].nominal * (1 - turn / 1000)
            diagram = with_setting(process.diagram, *name.split("."), value)
            turns.append(seconds_for(lambda diagram=diagram: matterflow.Model(process.edited(diagram))))
        times[node] = min(turns)
    return times


def serve() -> None:
    """Answers each line of its input with a measurement."""
    import matterflow

    for line in sys.stdin:
        task, file, *options = json.loads(line)
        gc.collect()
        if task == "load":
            answer = seconds_for(lambda file=file: matterflow.load(file))
        else:
            answer = seconds_after_edits(file, *options)
        print(json.dumps(answer), flush=True)


class Checkout:
    """A process that measures one copy of Matterflow."""

    def __init__(self, folder: Path) -> None:
        settings = {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": "1"}
        self.process = subprocess.Popen(
            [sys.executable, __file__, SERVE],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env={**os.environ, **settings},
        )

    def measure(self, task: str, file: Path | str, *options: int):
        print(json.dumps([task, str(file), *options]), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())


def report(
    title: str, file: Path | str, ours: Checkout, other: Checkout | None, loads: int = 12, edits: int = 6
) -> None:
    checkouts = [ours, other] if other else [ours]
    turns = [[checkout.measure("load", file) for checkout in checkouts] for _ in range(loads)]
    loading, *theirs = map(min, zip(*turns, strict=True))
    edits = ours.measure("edit", file, edits).values()
    times = {
        "from loading": loading,
        "after an edit (median node)": statistics.median(edits),
        "after an edit (slowest node)": max(edits),
    }
    for name, seconds in times.items():
        show(f"{title}, {name}", seconds * 1e3, "ms")
    show(f"{title}, after an edit (median node) / from loading", statistics.median(edits) / loading)
    if other:
        show(f"{title}, the other checkout from loading", theirs[0] * 1e3, "ms")
        for name, seconds in times.items():
            show(f"{title}, {name} / the other checkout from loading", seconds / theirs[0])


def main(other_folder: str = "") -> None:
    ours = Checkout(CHECKOUT)
    other = Checkout(Path(other_folder).absolute()) if other_folder else None
    report("Waste chain", CHAIN, ours, other)
    with tempfile.TemporaryDirectory() as folder:
        pinned = Path(folder) / CHAIN.name
        pinned.write_text(re.sub(r'template = "(\w+)"', r'template = "\1@1.0"', CHAIN.read_text()))
        report("Waste chain at version 1.0", pinned, ours, other)
    report("Household waste study", STUDY, ours, None, loads=3, edits=2)
    for checkout in filter(None, (ours, other)):
        checkout.process.communicate()


if __name__ == "__main__":
    if sys.argv[1:] == [SERVE]:
        serve()
    else:
        main(*sys.argv[1:])
