"""The default solver: exact propagators of the Markov embedding, from one flip of z to the next.

Between flips the embedding is linear with constant coefficients. Its propagators are tabulated
for 1 … 32 ticks, 1 … 32 times that, and 1 … 32 steps, where a step is 1024 ticks; so any wait is
three matrix–vector products away, and the positions passed on the way cost one row each.
"""

import math

import numpy as np
from scipy.linalg import block_diag

from ._checks import Array
from ._compile import compiled
from ._gaussian import GaussianSequence
from ._linear import increment
from ._model import Model
from ._modes import Modes, embedding, inertial_rate, kernel_modes
from ._work import Job, n_steps

_RADIX = 32
_TICKS = _RADIX**2


def _fastest_rate(model: Model) -> float:
    """The highest frequency in x that the time grid has to follow."""
    a = math.sqrt(model.a2)
    felt = min(a, (model.a2 / model.nu) ** (2 / 3)) if model.nu else a  # fast flips average out
    rate = max(inertial_rate(model, felt), model.Omega)
    if model.kT and model.alpha > 1:  # thermal noise excites the kernel's own oscillation too
        rate = max(rate, 0.5 / max(model.tau, 0.1 / rate))
    return rate


def path_modes(model: Model, T: float) -> Modes:
    """The kernel's modes for a run of length T."""
    return kernel_modes(
        model, slowest=1 / T, fastest=4 * max(_fastest_rate(model), 1 / T), tol=1e-4
    )


class FastSolver:
    """A solver whose cost is linear in T, and bounded in ν."""

    way_out = "Use fewer paths or a shorter T; the step is set by the model's fastest motion."

    @staticmethod
    def plan(model: Model, T: float, dt: float | None) -> tuple[int, float, str]:
        """The number of steps, the rough seconds for a path, and no warning: any dt will do."""
        steps = n_steps(T, min(2 * math.pi / 16 / _fastest_rate(model), T / 100))
        if dt is not None:
            steps = max(steps, n_steps(T, dt))
        flips = min(model.nu * T / 2, 8 * steps) if model.a2 else 0
        return steps, 1e-7 * flips + (1e-7 if model.kT else 1e-8) * steps, ""

    def __init__(self, model: Model, T: float, steps: int) -> None:
        self.steps, h = steps, T / steps
        self.stride, self.hazard, a, shift = _lattice(model, h / _TICKS)
        free = embedding(path_modes(model, T), model.omega**2 + shift)
        # The state is x, v, the memory, cos Ωt, sin Ωt, and the thermal force with its slope.
        self.cosine = len(free)
        rotation, ramp = [[0, -model.Omega], [model.Omega, 0]], [[0, 1 / h], [0, 0]]
        matrix = block_diag(free, rotation, *([ramp] if model.kT else []))
        matrix[1, self.cosine] = model.A0
        if model.kT:
            matrix[1, self.cosine + 2] = 1
        both = np.stack([matrix, matrix])
        both[:, 1, 0] -= [-a, a]
        self.jumps = _tables(both, h / _TICKS)
        self.rows = np.ascontiguousarray(self.jumps[:, 2, 1:, :, 0].transpose(0, 2, 1))
        self.noise = _mean_forces(model, h / 2, 2 * steps) if model.kT else None

    def paths(
        self, rng: np.random.Generator, x0: float, v0: Array, job: Job
    ) -> tuple[Array, Array]:
        """Return x and the sign of z, with a row for each initial velocity."""
        n = len(v0)
        state = np.zeros((n, self.jumps.shape[-1]))
        state[:, 0], state[:, 1], state[:, self.cosine] = x0, v0, 1
        forces = np.ascontiguousarray(self.noise.sample(rng, n, job)) if self.noise else _NO_FORCE
        x, signs = np.empty((n, self.steps + 1)), np.empty((n, self.steps + 1), np.int8)
        tables = self.jumps, self.rows, self.stride, self.hazard, self.cosine + 2
        _run(rng, x, signs, state, forces, *tables)
        return x, signs


_NO_FORCE = np.empty((0, 0))


def _lattice(model: Model, tick: float) -> tuple[int, float, float, float]:
    """Put the flips on a lattice: its spacing in ticks, −log(1 − flip probability), a and Δω².

    The spacing δ is one tick, unless z flips too fast for x to follow. Then it is a twentieth of
    the shortest time in x, which bounds the work. The flip probability and the amplitude give the
    lattice noise the spectrum of z up to O(k⁴δ⁴). What is left of the difference softens the
    spring by a known amount, which Δω² puts back.
    """
    nu = model.nu if model.a2 else 0.0
    coarse = min(_TICKS, 2 ** int(math.log2(0.05 / _fastest_rate(model) / tick)))
    stride = coarse if nu * coarse * tick > 1 else 1
    delta = stride * tick
    root = math.hypot(1, nu * delta / math.sqrt(6))
    shift = model.a2 * delta**2 / root * (1 / 12 - 1 / (6 + 6 * root))
    return stride, math.log1p(nu * delta / (2 * root)), math.sqrt(model.a2 / root), shift


def _tables(matrices: Array, tick: float) -> Array:
    """Transposed propagators, indexed by the sign of z, the place of a digit, and the digit."""
    n = matrices.shape[-1]
    padded = -(-n // 8) * 8
    tables = np.zeros((2, 3, _RADIX + 1, padded, padded))
    change = increment(matrices, tick)[:, None]
    for place in range(3):
        while change.shape[1] < _RADIX:
            last = change[:, -1:]
            change = np.concatenate([change, change + last + change @ last], axis=1)
        tables[:, place, 1:, :n, :n] = change.swapaxes(2, 3) + np.eye(n)
        change = change[:, -1:]
    return tables


def _mean_forces(model: Model, width: float, size: int) -> GaussianSequence:
    """A sampler of the averages of ξ over adjoining intervals, which exist even for τ = 0."""
    modes = kernel_modes(model, slowest=0.2 / (size * width), fastest=10 / width, tol=1e-11)
    x, weights = modes.rates * width, model.kT * modes.weights
    small = abs(x) < 1e-3
    own = np.where(small, 1 - x / 3 + x**2 / 12 - x**3 / 60, 2 * (x + np.expm1(-x)) / x**2)

    def covariance(n: int) -> Array:
        values = np.zeros(n)
        values[0] = (weights @ own).real
        for rate, weight in zip(x, weights * (np.expm1(-x) / x) ** 2, strict=True):
            alive = np.arange(min(n - 1, 1 + int(45 / rate.real)))
            decay = np.exp(-(rate if rate.imag else rate.real) * alive)
            values[1 : 1 + len(alive)] += (weight * decay).real
        return values

    return GaussianSequence(covariance, size)


@compiled
def _run(
    rng: np.random.Generator,
    x: Array,
    signs: Array,
    state: Array,
    forces: Array,
    jumps: Array,
    rows: Array,
    stride: int,
    hazard: float,
    force_index: int,
) -> None:
    steps, n = x.shape[1] - 1, state.shape[1]
    scratch = np.empty(n)
    ahead = np.empty(_RADIX)
    for path in range(len(x)):
        y = state[path]
        up = int(rng.random() < 0.5)
        wait = _wait(rng, stride, hazard)
        x[path, 0], signs[path, 0] = y[0], 2 * up - 1
        i = 0
        while i < steps:
            m = min(wait // _TICKS, _RADIX, steps - i)
            if len(forces):
                # The straight line that has the averages of ξ over the two halves of the step.
                early, late = forces[path, 2 * i], forces[path, 2 * i + 1]
                y[force_index], y[force_index + 1] = 1.5 * early - 0.5 * late, 2 * (late - early)
                m = min(m, 1)
            if m > 1:
                _product(rows[up], y, ahead)
                for j in range(m - 1):
                    x[path, i + 1 + j], signs[path, i + 1 + j] = ahead[j], 2 * up - 1
            m = max(m, 1)
            left = m * _TICKS
            while True:
                ticks = min(wait, left)
                wait, left = wait - ticks, left - ticks
                for place in range(3):
                    digit = ticks if place == 2 else ticks % _RADIX
                    ticks //= _RADIX
                    if digit:
                        _product(jumps[up, place, digit], y, scratch)
                        for k in range(n):
                            y[k] = scratch[k]
                if wait == 0:
                    up, wait = 1 - up, _wait(rng, stride, hazard)
                if left == 0:
                    break
            i += m
            x[path, i], signs[path, i] = y[0], 2 * up - 1


@compiled
def _wait(rng: np.random.Generator, stride: int, hazard: float) -> int:
    """Ticks until the next flip: a geometric number of lattice cells."""
    return stride * (1 + int(min(rng.standard_exponential() / max(hazard, 1e-300), 1e15)))


@compiled
def _product(transposed: Array, y: Array, out: Array) -> None:
    out[:] = 0
    for k in range(len(y)):
        for i in range(len(out)):
            out[i] += transposed[k, i] * y[k]
