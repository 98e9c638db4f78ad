"""An own objective: fit a damped oscillation to measurements. fit_model.toml runs it."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

TIME, MEASURED = np.loadtxt(
    Path(__file__).with_name("oscillation.csv"), delimiter=",", skiprows=2, unpack=True
)


def misfit(x: NDArray[np.float64]) -> float:
    amplitude, damping, frequency, phase = x
    predicted = amplitude * np.exp(-damping * TIME) * np.cos(frequency * TIME + phase)
    return float(np.mean((predicted - MEASURED) ** 2))
