"""Compiled solvers find the known answers, and give every digit that numpy gives in their place."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from engine.analysis.monte_carlo import monte_carlo
from engine.analysis.sampling import Sampling
from engine.kernel.compiled import on_demand
from engine.kernel.compiled.instructions import INSTRUCTIONS, TRUTHS
from engine.kernel.compiled.program import MachineCode, Program
from engine.runtime.run import Setup
from tests.building import HUB, OUT, feed, flow, process, rest, through

if not on_demand.has_compiler():
    pytest.skip("llvmlite is not installed", allow_module_level=True)

SAMPLES = 37  # two vectors and a part of one
AWKWARD = [0, -0.0, 5e-324, 1e-12, 2e-12, 1 / 3, 1, -1, 7.1, 1e308, np.inf, -np.inf, np.nan]
TWO_FRACTIONS = {"a": {"Ash": 100}, "b": {"Ash": 4}}


@pytest.fixture
def calls(monkeypatch):
    """Grows by one for each call of machine code."""
    seen = []
    call = MachineCode.__call__
    monkeypatch.setattr(MachineCode, "__call__", lambda *arguments: seen.append(1) or call(*arguments))
    return seen


@pytest.fixture
def evaluate(monkeypatch, calls):
    """Runs some values of `p` as a part of a huge batch, with the compiler and without."""

    def evaluate(made, values, is_compiled=True):
        batch = made.batch(Setup(), {"p": (values.min(), values.max())})
        batch.total_samples = 10**9
        found, faults = batch.evaluate(values[None])
        assert bool(calls) == is_compiled
        monkeypatch.setattr(on_demand, "has_compiler", lambda: False)
        by_numpy, numpy_faults = batch.evaluate(values[None])
        assert np.array_equal(found, by_numpy, equal_nan=True)
        assert faults == numpy_faults
        return dict(zip(batch.quantities, found, strict=True)), faults

    return evaluate


def test_each_instruction_gives_what_numpy_gives():
    inputs = list(np.array(list(itertools.product(AWKWARD, repeat=3))).T[:, None])
    inputs += [array > 0.5 for array in inputs]
    program = Program([True] * len(inputs))
    names = [program.load(position, array.dtype == bool) for position, array in enumerate(inputs)]
    expected = []
    for function, instruction in INSTRUCTIONS.items():
        positions = [index + 3 if kind == TRUTHS else index for index, kind in enumerate(instruction.takes)]
        name = program.apply(function, *[names[position] for position in positions])
        if instruction.gives == TRUTHS:
            name = program.apply(np.where, name, "splat (double 1.0)", "zeroinitializer")
        program.store(name)
        with np.errstate(all="ignore"):
            expected.append(function(*[inputs[position] for position in positions]))
    found = program.compiled()(inputs, inputs[0].shape, 1)
    for function, ours, theirs in zip(INSTRUCTIONS, found, expected, strict=True):
        assert np.array_equal(ours, theirs, equal_nan=True), function


def test_an_input_of_the_wrong_shape_is_refused():
    program = Program([True])
    program.store(program.load(0))
    with pytest.raises(ValueError, match="broadcast"):
        program.compiled()([np.ones((2, 20))], (3, 20), 3)


def solver(equations, unknowns, then):
    node = {"op": "solver", "unknowns": unknowns, "equations": equations, "then": [f"Ash = {then}"]}
    return through(node, TWO_FRACTIONS, parameters={"p": 1})


def test_two_equations_of_which_some_samples_have_no_root(evaluate):
    """x + y = Ash and x y = p have no root in the second fraction once p is above 4."""
    p = np.linspace(0.01, 4.5, SAMPLES)
    unknowns = {"x": {"guess": 0, "min": 0}, "y": {"guess": "Ash", "max": "Ash"}}
    found, faults = evaluate(solver(["x + y = Ash", "x * y = p"], unknowns, "x"), p)
    assert sorted(faults) == np.flatnonzero(p > 4).tolist()
    assert all("found no values" in fault.message for fault in faults.values())
    sound = p[p < 4]
    smaller_roots = sum(2 * sound / (ash + np.sqrt(ash**2 - 4 * sound)) for ash in (100, 4))
    assert found["outputs", "out", "Ash"][p < 4] == approx(smaller_roots, rel=1e-12)


def test_samples_that_need_many_steps_go_on_in_numpy(evaluate):
    p = np.geomspace(1e-12, 1e12, SAMPLES)
    found, _ = evaluate(solver(["x^2 = p * Ash"], {"x": {"guess": 1, "min": 0}}, "x"), p)
    assert found["outputs", "out", "Ash"] == approx(12 * np.sqrt(p), rel=1e-12, abs=0)


def test_a_pole_is_no_root(evaluate):
    p = np.linspace(1, 2, SAMPLES)
    unknowns = {"x": {"guess": "p * (1 + 1e-14)", "min": 0, "max": 10}}
    found, _ = evaluate(solver(["1 / (x - p) = 1"], unknowns, "x"), p)
    assert found["outputs", "out", "Ash"] == approx(2 * (p + 1), rel=1e-12)


def test_an_exponential_is_left_to_numpy(evaluate):
    p = np.linspace(1, 2, SAMPLES)
    found, _ = evaluate(solver(["exp(x) = p * Ash"], {"x": {"guess": 4}}, "x"), p, is_compiled=False)
    assert found["outputs", "out", "Ash"] == approx(np.log(400 * p * p), rel=1e-12)


def recycle(returned, fractions=TWO_FRACTIONS):
    nodes = {"feed": feed(**fractions), "mix": HUB, "screen": HUB, "out": OUT}
    flows = [
        flow("feed", "mix"),
        flow("mix", "screen"),
        flow("screen", "mix", returned),
        rest("screen", "out"),
    ]
    return process(nodes, flows, parameters={"p": 200}, results={"load": "mix.Mass"})


def test_a_recycle_in_which_each_fraction_is_on_its_own(evaluate):
    """x = feed + x p / (p + x), so x^2 = feed (x + p)."""
    p = np.geomspace(0.1, 1e4, SAMPLES)
    found, _ = evaluate(recycle("100 * p / (p + Ash)"), p)
    loads = sum(fed / 2 + np.sqrt(fed * fed / 4 + fed * p) for fed in (100, 4))
    assert found["results", "load"] == approx(loads, rel=1e-10)


def test_a_recycle_that_depends_on_totals_of_many_fractions(evaluate):
    """The wetter the load, the more returns, though only half as much of the first fraction."""
    water = np.arange(1.0, 12)
    ash = 20 - water
    fractions = {f"f{row}": {"Water": water[row], "Ash": ash[row]} for row in range(len(water))}
    p = np.linspace(1, 150, SAMPLES)
    found, _ = evaluate(
        recycle("p * total(Water) / total(Mass) * if(fraction == 'f0', 0.5, 1)", fractions), p
    )

    def factors(moisture, share):
        return 1 / (1 - share / 100 * moisture * np.where(water == 1, 0.5, 1))

    def gap(moisture, share):
        return water @ factors(moisture, share) / (20 * factors(moisture, share).sum()) - moisture

    loads = [20 * factors(brentq(gap, 0, 0.55, (share,), xtol=1e-15), share).sum() for share in p]
    assert found["results", "load"] == approx(loads, rel=1e-10)


def test_a_recycle_that_fills_up_in_some_samples(evaluate):
    """What leaves is p T / (T + 50) of a load T, which cannot match the feed of 104 unless p is larger."""
    p = np.linspace(60, 400, SAMPLES)
    found, faults = evaluate(recycle("100 * max(0, 1 - p / (total(Mass) + 50))"), p)
    assert sorted(faults) == np.flatnonzero(p <= 104).tolist()
    sound = p > 104
    assert found["results", "load"][sound] == approx(np.maximum(104, 5200 / (p[sound] - 104)), rel=1e-9)


def test_monte_carlo_compiles_only_for_many_samples(calls, monkeypatch):
    monkeypatch.setattr(on_demand, "_LOADING", 10**6)
    monkeypatch.setattr(on_demand, "_COMPILING", 0)
    node = {"op": "solver", "unknowns": {"x": {}}, "equations": ["x^2 = p"], "then": ["Ash = x"]}
    made = through(node, TWO_FRACTIONS, parameters={"p": {"value": 2, "distribution": "UD(1, 4)"}})
    monte_carlo(made, Setup(), Sampling(1000))
    assert not calls
    found = monte_carlo(made, Setup(), Sampling(50_000))
    assert calls
    assert found["out.Ash"].mean == approx(2 * 14 / 9, rel=0.005)  # twice the mean of the square root
