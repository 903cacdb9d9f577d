"""Stochastic resonance in an oscillator with tempered Mittag-Leffler memory.

Build a `Model`, then ask the theory (`amplitude`, `snr`, ...) or a simulation (`simulate`).
"""

import importlib as _importlib
import types as _types

from ._checks import AccuracyWarning, StabilityWarning
from ._kernel import kernel, kernel_laplace, kernel_limit
from ._model import Model
from ._response import a2_critical, amplitude, phase, stiffness, susceptibility, transfer

__all__ = [
    "AccuracyWarning",
    "Model",
    "StabilityWarning",
    "a2_critical",
    "amplitude",
    "kernel",
    "kernel_laplace",
    "kernel_limit",
    "phase",
    "stiffness",
    "susceptibility",
    "transfer",
]


def __getattr__(name: str) -> _types.ModuleType:
    # Loaded on first use, so that `import sr` needs neither matplotlib nor ipywidgets.
    if name in ("claims", "explore", "plot"):
        return _importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module 'sr' has no attribute {name!r}")
