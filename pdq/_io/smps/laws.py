"""The continuous distributions of an INDEP section, each with its two parameters."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy  # It loads `special`, which is slow to import and seldom needed, on first use.
from numpy.typing import NDArray

from pdq._core import Floats


class Law(NamedTuple):
    parameters: str
    accepts: Callable[[float, float], bool]
    quantiles: Callable[[float, float, Floats], NDArray[np.floating]]


def _normal(mean: float, variance: float, shares: Floats) -> Floats:
    values: Floats = mean + variance**0.5 * scipy.special.ndtri(shares)
    return values


LAWS = {
    "UNIFORM": Law(
        "a lower end, and an upper end that is no less",
        lambda low, high: low <= high,
        lambda low, high, shares: low + (high - low) * shares,
    ),
    "NORMAL": Law("a mean, and a variance of 0 or more", lambda _, spread: spread >= 0, _normal),
    "LOGNORM": Law(
        "the mean of the logarithm, and its variance of 0 or more",
        lambda _, variance: variance >= 0,
        lambda mean, variance, shares: np.exp(_normal(mean, variance, shares)),
    ),
    "GAMMA": Law(
        "a positive scale and a positive shape",
        lambda scale, shape: min(scale, shape) > 0,
        lambda scale, shape, shares: scale * scipy.special.gammaincinv(shape, shares),
    ),
    "BETA": Law(
        "two positive shapes",
        lambda first, second: min(first, second) > 0,
        lambda first, second, shares: scipy.special.betaincinv(first, second, shares),
    ),
}


def law_named(word: str) -> str | None:
    name = "LOGNORM" if word == "LOGNORMAL" else word
    return name if name in LAWS else None
