"""Common random numbers: an order or operation gets the same draws, whatever the policy has done before."""

from random import Random


def random_stream(seed: int, *names: object) -> Random:
    """An independent generator for this seed and these names. To change a name is to change every study's numbers."""
    return Random(repr((seed, *names)))


def duration_factor(rng: Random, noise: float) -> float:
    """A factor with mean 1, and `noise` as its standard deviation. At a noise of 1 it is exponential."""
    return rng.gammavariate(noise**-2, noise**2) if noise > 1e-6 else 1.0
