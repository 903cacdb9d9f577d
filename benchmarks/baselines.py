"""Plain ways to simulate the model. Each returns the ensemble's mean of x at every step."""

import numba
import numpy as np
from numpy.typing import NDArray

import sr

Array = NDArray[np.float64]


def appendix_blas(model: sr.Model, t: Array, n_paths: int, rng: np.random.Generator) -> Array:
    """The Appendix's scheme, with one BLAS product a step for the history of all the paths."""
    dt, eta = t[1], sr.kernel(model, t[::-1])
    z = sr.dichotomous_noise(model, t[-1], dt, n_paths, rng)[1]
    spring, drive = model.omega**2 + z.T.copy(), model.A0 * np.cos(model.Omega * t)
    x, v, mean = np.zeros(n_paths), np.zeros((len(t), n_paths)), np.zeros(len(t))
    for j in range(len(t) - 1):
        x += dt * v[j]
        history = eta[-j - 2 : -1] @ v[: j + 1]  # v starts at 0, so its half weight is moot
        v[j + 1] = (v[j] + dt * (drive[j] - spring[j] * x - dt * history)) / (
            1 + dt**2 * eta[-1] / 2
        )
        mean[j + 1] = x.sum() / n_paths
    return mean


def verlet(
    model: sr.Model, t: Array, n_paths: int, rng: np.random.Generator, modes: sr.Modes
) -> Array:
    """Velocity Verlet with an Ornstein–Uhlenbeck force for each mode (Baczewski and Bond, 2013)."""
    dt, rates, weights = t[1], modes.rates.real, modes.weights.real
    keep = np.exp(-rates * dt)
    drag = (1 - keep) * weights / rates
    kick = (1 - keep) * np.sqrt(2 * model.kT * weights / rates / dt)
    return _verlet(
        rng,
        n_paths,
        dt,
        model.A0 * np.cos(model.Omega * t),
        (model.omega**2, np.sqrt(model.a2), -np.expm1(-model.nu * dt) / 2),
        np.stack([keep, drag, kick, np.sqrt(model.kT * weights)]),
    )


@numba.njit(fastmath=True)
def _verlet(
    rng: np.random.Generator,
    n_paths: int,
    dt: float,
    drive: Array,
    spring: tuple[float, float, float],
    modes: Array,
) -> Array:
    stiffness, a, flip = spring
    keep, drag, kick, spread = modes[0], modes[1], modes[2], modes[3]
    mean = np.zeros(len(drive))
    for _ in range(n_paths):
        x, v, z = 0.0, 0.0, a if rng.random() < 0.5 else -a
        memory = spread * rng.standard_normal(len(keep))
        force = drive[0] + memory.sum()
        for j in range(1, len(drive)):
            v += dt / 2 * force
            x += dt * v
            if rng.random() < flip:
                z = -z
            force = drive[j] - (stiffness + z) * x
            for k in range(len(keep)):
                memory[k] = keep[k] * memory[k] - drag[k] * v + kick[k] * rng.standard_normal()
                force += memory[k]
            v += dt / 2 * force
            mean[j] += x
    return mean / n_paths


def fitted_amplitude(model: sr.Model, t: Array, mean: Array) -> float:
    """The amplitude of a sinusoid fitted to the second half of the mean."""
    angle = model.Omega * t[len(t) // 2 :]
    basis = np.stack([np.cos(angle), np.sin(angle), np.ones_like(angle)], axis=1)
    return float(np.hypot(*np.linalg.lstsq(basis, mean[len(t) // 2 :])[0][:2]))
