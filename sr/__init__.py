"""Stochastic resonance in an oscillator with tempered Mittag-Leffler memory.

Build a `Model`, then ask the theory (`amplitude`, `snr`, ...) or a simulation (`simulate`).
"""

import importlib as _importlib
import types as _types

from . import paper
from ._checks import AccuracyWarning, StabilityWarning
from ._critical import critical_exponents, critical_limits, critical_tau
from ._fluctuations import a2_mean_square, correlation, snr, spectrum, variance
from ._kernel import kernel, kernel_laplace, kernel_limit
from ._model import Model
from ._modes import Modes, kernel_modes
from ._noise import dichotomous_noise, thermal_noise
from ._regions import a2_peak, gamma_boundaries, region
from ._response import a2_critical, amplitude, phase, stiffness, susceptibility, transfer
from ._run import Estimate, Run
from ._simulate import simulate
from ._sweep import sweep
from ._transient import mean, msd

__all__ = [
    "AccuracyWarning",
    "Estimate",
    "Model",
    "Modes",
    "Run",
    "StabilityWarning",
    "a2_critical",
    "a2_mean_square",
    "a2_peak",
    "amplitude",
    "correlation",
    "critical_exponents",
    "critical_limits",
    "critical_tau",
    "dichotomous_noise",
    "gamma_boundaries",
    "kernel",
    "kernel_laplace",
    "kernel_limit",
    "kernel_modes",
    "mean",
    "msd",
    "paper",
    "phase",
    "region",
    "simulate",
    "snr",
    "spectrum",
    "stiffness",
    "susceptibility",
    "sweep",
    "thermal_noise",
    "transfer",
    "variance",
]


def __getattr__(name: str) -> _types.ModuleType:
    # Loaded on first use, so that `import sr` needs neither matplotlib nor ipywidgets.
    if name in ("claims", "explore", "plot"):
        return _importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module 'sr' has no attribute {name!r}")
