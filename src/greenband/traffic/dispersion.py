"""Robertson's platoon dispersion, and the fit of its factor to an observed flow profile."""

from math import floor

import numpy as np
from numpy.typing import ArrayLike, NDArray

Profile = NDArray[np.float64]

TRAVEL_TIME_FACTOR = 0.8  # beta: the first vehicle's running time over the mean
FIELD_DISPERSION = 0.25  # alpha: the middle of Cui et al.'s seven sites


def disperse(
    departures: ArrayLike,
    running_steps: float,
    alpha: float,
    beta: float = TRAVEL_TIME_FACTOR,
    *,
    cyclic: bool = True,
) -> Profile:
    """Arrivals q'[t] = F·q[t - T] + (1 - F)·q'[t - 1]; T = beta·running, F = 1/(1 + alpha·T).

    A cyclic profile repeats for ever; any other starts on an empty road. A lag between two
    steps is shared between them.
    """
    if alpha < 0 or beta <= 0 or running_steps < 0:
        raise ValueError("alpha and the running time cannot be negative, and beta must be above 0")
    flows = np.asarray(departures, float)
    steps, lag = len(flows), beta * running_steps
    keep = alpha * lag / (1 + alpha * lag)
    whole, late = floor(lag), lag % 1
    weights = keep ** np.arange(steps) * (1 - keep)
    spread = np.convolve(np.convolve(flows, weights), [1 - late, late])
    if cyclic:
        folded: Profile = np.roll(spread[:steps] + spread[steps:], whole) / (1 - keep**steps)
        return folded
    return np.concatenate([np.zeros(whole), spread])[:steps]


def fit_dispersion(
    departures: ArrayLike,
    arrivals: ArrayLike,
    running_steps: float,
    beta: float = TRAVEL_TIME_FACTOR,
    *,
    cyclic: bool = False,
) -> float:
    """The alpha from 0 to 1, in steps of 0.01, with the least squared error in the arrivals.

    Both profiles start at the same moment. The departures may be the shorter.
    """
    observed, flows = np.asarray(arrivals, float), np.asarray(departures, float)
    if len(flows) > len(observed) or not (flows.sum() > 0 and observed.sum() > 0):
        raise ValueError("both profiles need vehicles, and the arrivals must cover the departures")
    flows = np.pad(flows, (0, len(observed) - len(flows)))

    def squared_error(alpha: float) -> float:
        estimated = disperse(flows, running_steps, alpha, beta, cyclic=cyclic)
        return float(((observed - estimated) ** 2).sum())

    return min((hundredths / 100 for hundredths in range(101)), key=squared_error)
