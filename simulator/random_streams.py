"""Random draws by name. The same order or operation meets the same luck, whatever the policy did before."""

from random import Random


def luck(seed: int, *names: object) -> Random:
    return Random(repr((seed, *names)))


def stretch(draws: Random, noise: float) -> float:
    """A factor with mean 1, and `noise` as its standard deviation. At a noise of 1 it is exponential."""
    return draws.gammavariate(noise**-2, noise**2) if noise > 1e-6 else 1.0
