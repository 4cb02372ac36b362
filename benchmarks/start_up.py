"""The time of `matterflow run` as a whole command, from the interpreter's start to its end.

    python benchmarks/start_up.py [OTHER_CHECKOUT [TEMPLATE ...]]

It goes through the 30 templates of the first release, or those that are named, and ends with the median and
the worst. With another checkout of Matterflow, the two take turns and each time is also given as a ratio to
that one's. Both use this environment's libraries, and each runs the first version of a template, so the work
is the same. A template that has a newer version is also timed at that one, against the same other time.
A time is the least of several turns, with the bytecode cached as it is after installing.
"""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

from runs import show

CHECKOUT = Path(__file__).absolute().parent.parent
SHIPPED = CHECKOUT / "saved_templates"
TURNS = 3  # the first may also write the bytecode


def first_templates() -> list[str]:
    files = map(Path, (SHIPPED / "first_release.txt").read_text(encoding="utf-8").split())
    return [file.name.removesuffix(".flow.toml") for file in files if file.parent.name == "diagrams"]


def seconds_to_run(checkout: Path, reference: str) -> float:
    environment = {**os.environ, "PYTHONPATH": str(checkout)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [sys.executable, "-m", "matterflow", "run", reference]
    started = time.perf_counter()
    subprocess.run(command, cwd=checkout, env=environment, capture_output=True, check=True)
    return time.perf_counter() - started


def least_times(template: str, other_folder: str) -> dict[str, float]:
    """Of the "first" version, and where they exist of the "newest" and of the "other" checkout."""
    runs = {"first": (CHECKOUT, f"{template}@1.0")}
    if any((SHIPPED / "earlier").glob(f"{template}@*")):
        runs["newest"] = (CHECKOUT, template)
    if other_folder:
        runs["other"] = (Path(other_folder).absolute(), f"{template}@1.0")
    turns = [{name: seconds_to_run(*run) for name, run in runs.items()} for _ in range(TURNS)]
    return {name: min(turn[name] for turn in turns) for name in runs}


def summarise(name: str, figures: list[float], unit: str = "") -> None:
    if figures:
        show(f"{name}, median", statistics.median(figures), unit)
        show(f"{name}, worst", max(figures), unit)


def main(other_folder: str = "", *templates: str) -> None:
    milliseconds = []
    ratios = []
    newest_ratios = []
    for template in templates or first_templates():
        times = least_times(template, other_folder)
        milliseconds.append(times["first"] * 1e3)
        show(f"Run {template}", milliseconds[-1], "ms")
        if "newest" in times:
            show(f"Run {template}, newest version", times["newest"] * 1e3, "ms")
        if "other" in times:
            ratios.append(times["first"] / times["other"])
            newest_ratios.append(times.get("newest", times["first"]) / times["other"])
            show(f"Run {template} / the other checkout", ratios[-1])
            if "newest" in times:
                show(f"Run {template}, newest version / the other checkout", newest_ratios[-1])
    summarise("Run", milliseconds, "ms")
    summarise("Run / the other checkout", ratios)
    summarise("Run, newest version / the other checkout", newest_ratios)


if __name__ == "__main__":
    main(*sys.argv[1:])
