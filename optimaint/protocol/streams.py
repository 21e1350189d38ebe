"""The random numbers of one block of replications."""

import zlib
from dataclasses import dataclass
from functools import lru_cache
from threading import Lock

import numpy as np

from optimaint.protocol.space import Array

_BITS = 32
_MAKING_POINTS = Lock()


@dataclass(frozen=True)
class Streams:
    """Named, independent sources of randomness for one block of replications.

    The same name gives the same numbers, whatever else was drawn and whatever the policies are.
    Draw for an event by its place (the step, the number of the life), never in the order in which
    a policy happens to need it: then all policies meet the same scenarios.

    Parameters
    ----------
    size : int
        Replications in this block: a power of two.
    key : tuple of int
        What sets this block's numbers apart from any other's.

    Examples
    --------
    >>> import optimaint
    >>> optimaint.Streams(8, (0,)).uniform("life", 3).shape
    (3, 8)
    """

    size: int
    key: tuple[int, ...]

    def generator(self, name: str) -> np.random.Generator:
        """A NumPy generator at the start of the stream `name`."""
        seed, *place = self.key
        sequence = np.random.SeedSequence(seed, spawn_key=(*place, zlib.crc32(name.encode())))
        return np.random.Generator(np.random.SFC64(sequence))

    def uniform(self, name: str, *shape: int) -> Array:
        """Uniform draws of shape `(*shape, size)`, stratified across the replications.

        Within a replication they are independent (a Latin hypercube). None is 0 or 1.
        """
        generator = self.generator(name)
        strata = np.broadcast_to(np.arange(self.size, dtype=float), (*shape, self.size))
        draws = generator.permuted(strata, axis=-1, out=np.empty(strata.shape))
        draws += generator.random(draws.shape)
        draws /= self.size
        return draws.clip(1e-16, 1 - 1e-16, out=draws)

    def sobol(self, name: str, count: int) -> Array:
        """Digitally shifted Sobol points of shape `(count, size)`; the first rows are the best."""
        shift = self.generator(name).integers(2**_BITS, size=(count, 1), dtype=np.uint32)
        with _MAKING_POINTS:  # SciPy fills its tables on first use, and not safely for threads
            points = _sobol_points(count, self.size)
        return ((points ^ shift) + 0.5) / 2**_BITS


@lru_cache(maxsize=16)
def _sobol_points(count: int, size: int) -> np.ndarray:
    from scipy.stats import qmc  # slow to import, and only some models need it

    points = qmc.Sobol(count, scramble=False, bits=_BITS).random(size)
    return np.ascontiguousarray(points.T * 2**_BITS).astype(np.uint32)
