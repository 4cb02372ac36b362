"""The uniform numbers behind the draws.

A variable's number in a sample depends on the seed, the variable's name and the sample's index. So
any chunk can be drawn on any machine, and fixing one parameter leaves the others' draws alone.
"""

import hashlib
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.analysis.choices import METHODS, MOST_SAMPLES
from engine.analysis.correlations import Copula
from engine.analysis.marginals import EDGE
from engine.analysis.quantities import Array
from engine.frozen import frozen
from engine.problems import MatterflowError, error, listing, suggestion

MOST_SOBOL_VARIABLES = 21_201


@frozen
class Sampling:
    """How many samples to draw, and how. The same seed gives the same draws.

    The methods are "random", with independent draws; "lhs", a Latin hypercube, which cuts each variable's
    range into as many equally likely strata as there are samples and draws once from each; and "sobol", a
    scrambled Sobol sequence, which also spreads the combinations of variables evenly.
    """

    samples: int = 1000
    seed: int = 1
    method: str = "random"

    def __post_init__(self) -> None:
        if not isinstance(self.samples, int | np.integer) or not 2 <= self.samples <= MOST_SAMPLES:
            message = f"The number of samples must be a whole number from 2 to {MOST_SAMPLES:,}."
            raise MatterflowError(error("samples", message))
        if not isinstance(self.seed, int | np.integer) or self.seed < 0:
            raise MatterflowError(error("seed", "The seed must be a whole number, 0 or more."))
        if self.method not in METHODS:
            hint = suggestion(self.method, METHODS) or f" Choose from {listing(METHODS)}."
            raise MatterflowError(error("sampling", f"There is no sampling '{self.method}'.{hint}"))


class Uniforms:
    """One row for each name. `names` must hold every member of the copulas."""

    def __init__(self, names: Sequence[str], sampling: Sampling, copulas: Sequence[Copula] = ()) -> None:
        self.rows = {name: row for row, name in enumerate(sorted(names))}
        self._sampling = sampling
        self._copulas = copulas
        self._seeds = [_seed(sampling.seed, name) for name in self.rows]
        self._sobol: Any = None
        if sampling.method == "sobol" and len(names) > MOST_SOBOL_VARIABLES:
            message = f"A Sobol sequence has room for {MOST_SOBOL_VARIABLES:,} uncertain values. Use 'lhs'."
            raise MatterflowError(error("sampling", message))

    def chunk(self, start: int, stop: int) -> Array:
        """A column for each of the samples from `start` up to `stop`."""
        uniforms = np.empty((len(self.rows), stop - start))
        if self._sampling.method == "sobol" and self.rows:
            uniforms[:] = self._sobol_points(start, stop).T
        else:
            for row, seed in zip(uniforms, self._seeds, strict=True):
                bit_generator = np.random.PCG64(seed).advance(start)
                np.random.Generator(bit_generator).random(out=row)
                if self._sampling.method == "lhs":
                    # The permutation picks the sample's stratum, and the random number its place within.
                    row += _shuffled(start, stop, int(self._sampling.samples), seed)
                    row /= self._sampling.samples
        np.clip(uniforms, EDGE, 1 - EDGE, out=uniforms)
        for copula in self._copulas:
            rows = [self.rows[name] for name in copula.names]
            uniforms[rows] = copula.couple(uniforms[rows])
        return uniforms

    def _sobol_points(self, start: int, stop: int) -> Array:
        from scipy.stats.qmc import Sobol

        # Skipping takes time in proportion to the distance, so go on from the last chunk.
        if self._sobol is None or self._sobol.num_generated > start:
            self._sobol = Sobol(len(self.rows), seed=np.random.default_rng(self._sampling.seed))
        skipped = start - self._sobol.num_generated
        if skipped:
            self._sobol.fast_forward(skipped)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")
            points: Array = self._sobol.random(stop - start)
        return points + 2.0**-31  # to the middle of the sequence's cells


def _seed(seed: int, name: str) -> np.random.SeedSequence:
    digest = hashlib.sha256(f"{seed} {name}".encode(errors="replace")).digest()
    return np.random.SeedSequence(int.from_bytes(digest[:16]))


def _shuffled(start: int, stop: int, size: int, seed: np.random.SeedSequence) -> NDArray[np.uint32]:
    """Part of a random permutation of range(size), without making the rest of it.

    Each round maps the numbers below a power of two onto themselves one to one. A number that lands
    beyond `size` is mapped again until it is within, which is known as cycle walking.
    """
    bits = max(8, (size - 1).bit_length())
    keys = seed.generate_state(20)[8:].reshape(-1, 2)  # the first eight words seed the generator

    def mixed(numbers: NDArray[np.uint32]) -> NDArray[np.uint32]:
        for factor, offset in keys:
            numbers *= factor | 1  # only an odd factor is one to one
            numbers += offset
            numbers &= (1 << bits) - 1
            numbers ^= numbers >> (bits // 2)
        return numbers

    places = mixed(np.arange(start, stop, dtype=np.uint32))
    beyond = np.flatnonzero(places >= size)
    while beyond.size:
        places[beyond] = mixed(places[beyond])
        beyond = beyond[places[beyond] >= size]
    return places
