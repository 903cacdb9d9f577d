"""Stochastic resonance in an oscillator with tempered Mittag-Leffler memory.

Build a `Model`, then ask the theory (`amplitude`, `snr`, ...) or a simulation (`simulate`).
"""

import importlib as _importlib
import types as _types

from . import paper
from ._checks import AccuracyWarning, StabilityWarning
from ._critical import critical_exponents, critical_limits, critical_tau
from ._kernel import kernel, kernel_laplace, kernel_limit
from ._model import Model
from ._regions import a2_peak, gamma_boundaries, region
from ._response import a2_critical, amplitude, phase, stiffness, susceptibility, transfer

__all__ = [
    "AccuracyWarning",
    "Model",
    "StabilityWarning",
    "a2_critical",
    "a2_peak",
    "amplitude",
    "critical_exponents",
    "critical_limits",
    "critical_tau",
    "gamma_boundaries",
    "kernel",
    "kernel_laplace",
    "kernel_limit",
    "paper",
    "phase",
    "region",
    "stiffness",
    "susceptibility",
    "transfer",
]


def __getattr__(name: str) -> _types.ModuleType:
    # Loaded on first use, so that `import sr` needs neither matplotlib nor ipywidgets.
    if name in ("claims", "explore", "plot"):
        return _importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module 'sr' has no attribute {name!r}")
