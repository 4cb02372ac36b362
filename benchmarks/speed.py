"""Matterflow's speed on one thread, as ratios to other tools measured in the same run.

    pip install "biosteam<2.52" "thermosteam<0.52" bw2calc     # optional: each adds its row
    python benchmarks/speed.py                                 # one run; runs.py repeats it
    python benchmarks/speed.py digester                        # one section: sorting, digester or growth

Every rate includes drawing the samples and their mean, sd and percentiles, and ours the planning too.
Each tool's answer is checked against numpy's before it is timed. A time is the best of several turns.
"""

import argparse
import gc
import importlib.util
import time
import warnings
from collections.abc import Callable
from functools import partial

import digester
import numpy as np
import sorting_plant as plant
from runs import show
from threadpoolctl import threadpool_limits

from engine.analysis.monte_carlo import monte_carlo
from engine.analysis.sampling import Sampling
from engine.formats.diagram_file import loads, read_diagram
from engine.model.diagram import Diagram
from engine.model.resources import Source
from engine.process import Process
from engine.runtime.run import Setup
from operator_library import OPERATORS

SAMPLES = 100_000
PEERS = {"BioSTEAM": ("biosteam", plant.biosteam_model, 10), "bw2calc": ("bw2calc", plant.bw2calc_model, 500)}


def process_of(diagram: Diagram) -> Process:
    return Process(Source(diagram, None), OPERATORS)


def best_times(jobs: dict[str, Callable[[], object]], turns: int = 3) -> dict[str, float]:
    """The jobs take turns, so that a slow spell of the machine hits them alike."""
    times = {name: [] for name in jobs}
    for _ in range(turns):
        for name, job in jobs.items():
            gc.collect()
            start = time.perf_counter()
            job()
            times[name].append(time.perf_counter() - start)
    return {name: min(found) for name, found in times.items()}


def best_chunk(sample: Callable[[int, int], object], samples: int, chunks: tuple[int, ...]) -> int:
    """The number of samples at a time with which numpy is fastest, from short trials."""
    times = best_times({chunk: partial(sample, samples, chunk) for chunk in chunks})
    return min(times, key=times.get)


def statistics(totals: np.ndarray) -> object:
    mean = totals.mean(1)
    sd = [row.std() for row in totals]
    totals.sort()  # twice as fast as np.percentile
    ranks = [int(share * (totals.shape[1] - 1)) for share in (0.025, 0.5, 0.975)]
    return mean, sd, totals[:, ranks]


def sample_plant(model: plant.Model, samples: int, chunk: int) -> object:
    scales = np.random.default_rng(2).uniform(0.8, 1.2, (samples, plant.UNITS))
    totals = np.empty((plant.UNITS - 2, plant.SUBSTANCES, samples))
    for i in range(0, samples, chunk):
        totals[..., i : i + chunk] = model(scales[i : i + chunk]).transpose(1, 2, 0)
    return statistics(totals.reshape(-1, samples))


def sample_digester(samples: int, chunk: int) -> object:
    low, high = digester.RANGES.T[:, :, None]
    draws = low + (high - low) * np.random.default_rng(2).random((len(low), samples))
    totals = np.empty((len(digester.NAMES), samples))
    for i in range(0, samples, chunk):
        totals[:, i : i + chunk] = digester.model(draws[:, i : i + chunk])
    return statistics(totals)


def sorting_plant(title: str, returns: plant.Returns) -> None:
    process = process_of(loads(plant.diagram(returns)))
    by_hand = plant.numpy_model(returns)
    scales = np.random.default_rng(3).uniform(0.8, 1.2, (2, plant.UNITS))
    run = process.run(Setup({f"k{unit}": scale for unit, scale in enumerate(scales[0])}))
    names = [*(f"exit{unit}" for unit in plant.exits(returns)), "rest"]
    ours = [[run.outputs[name][f"s{s}"] for s in range(plant.SUBSTANCES)] for name in names]
    np.testing.assert_allclose(ours, by_hand(scales)[0], rtol=1e-9)
    chunk = best_chunk(partial(sample_plant, by_hand), SAMPLES // 20, (64, 128, 256))
    counts = {"Matterflow": SAMPLES, "numpy": SAMPLES}
    jobs = {
        "Matterflow": partial(monte_carlo, process, Setup(), Sampling(SAMPLES)),
        "numpy": partial(sample_plant, by_hand, SAMPLES, chunk),
    }
    for name, (package, make, count) in PEERS.items():
        if importlib.util.find_spec(package):
            model = make(returns)
            np.testing.assert_allclose(model(scales), by_hand(scales), rtol=1e-8)
            counts[name] = count
            jobs[name] = partial(sample_plant, model, count, count)
    rates = {name: counts[name] / seconds for name, seconds in best_times(jobs).items()}
    report(title, rates)
    values = iter(np.linspace(0.8, 1.2, 50))
    rerun_times = best_times({"rerun": lambda: process.run(Setup({"k6": next(values)}))}, turns=50)
    rerun = rerun_times["rerun"]
    show(f"{title}, rerun after a parameter change", rerun * 1e3, "ms")
    if "BioSTEAM" in rates:
        show(f"{title}, rerun / one BioSTEAM simulation", rerun * rates["BioSTEAM"])


def sorting_plants() -> None:
    sorting_plant("Sorting plant, three overlapping recycles", plant.OVERLAPPING)
    sorting_plant("Sorting plant, three separate recycles", plant.SEPARATE)


def non_linear(samples: int) -> None:
    process = process_of(read_diagram(digester.FILE))
    # As many samples as are timed, since their number decides whether the solvers are compiled.
    found = monte_carlo(process, Setup(), Sampling(samples), keep=200)
    expected = digester.model(np.array([found.draws[name] for name in process.diagram.parameters]))
    np.testing.assert_allclose([found.values(name) for name in digester.NAMES], expected, rtol=1e-9)
    chunk = best_chunk(sample_digester, SAMPLES // 2, (1024, 2048, 4096, 8192))
    jobs = {
        "Matterflow": partial(monte_carlo, process, Setup(), Sampling(samples)),
        "numpy": partial(sample_digester, samples, chunk),
    }
    rates = {name: samples / seconds for name, seconds in best_times(jobs).items()}
    report(f"Digester (non-linear), {samples:,} samples", rates)


def digesters() -> None:
    non_linear(5 * SAMPLES)
    non_linear(SAMPLES)


def growth() -> None:
    diagrams = {copies: loads(plant.diagram(copies=copies)) for copies in (1, 10, 13, 132)}
    process_of(diagrams[1]).check()  # imports sympy and pint
    times = best_times(
        {n: lambda diagram=diagram: process_of(diagram).check() for n, diagram in diagrams.items()}
    )
    for few, many in ((1, 10), (13, 132)):
        few_nodes = len(diagrams[few].graph.nodes)
        many_nodes = len(diagrams[many].graph.nodes)
        show(f"Check and compile {many_nodes} nodes", times[many], "s")
        show(f"Check and compile {many_nodes} nodes / {few_nodes} nodes", times[many] / times[few])


def report(title: str, rates: dict[str, float]) -> None:
    for name, rate in rates.items():
        show(f"{title}, {name}", rate, "samples/s")
        if name != "Matterflow":
            show(f"{title}, Matterflow / {name}", rates["Matterflow"] / rate)


SECTIONS = {"sorting": sorting_plants, "digester": digesters, "growth": growth}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Matterflow's speed, as ratios to other tools.")
    parser.add_argument("section", nargs="?", choices=SECTIONS, help="run only this one")
    chosen = parser.parse_args().section
    warnings.simplefilter("ignore")  # the other tools' advice on optional packages
    # Freeing this stops glibc from returning each chunk's memory to the system.
    np.empty(30_000_000, np.uint8)
    with threadpool_limits(1):
        for name, section in SECTIONS.items():
            if chosen in (None, name):
                section()
