"""The same model in LAMMPS: `fix gld` for the memory, `fix external` for the spring and drive."""

from typing import Any

import numpy as np

import sr

from .baselines import Array


def lammps_gld(
    model: sr.Model, t: Array, n_paths: int, rng: np.random.Generator, modes: sr.Modes
) -> Array:
    """Return the mean of x at every step. Each of an atom's three coordinates is a path."""
    from lammps import lammps

    atoms, dt = n_paths // 3, t[1]
    pairs = zip(modes.weights.real, modes.rates.real, strict=True)
    prony = " ".join(f"{weight / rate:.17g} {1 / rate:.17g}" for weight, rate in pairs)
    engine = lammps(cmdargs=["-screen", "none", "-log", "none", "-nocite"])
    engine.commands_string(
        """
        units lj
        atom_modify sort 0 0.0
        region box block -1000 1000 -1000 1000 -1000 1000
        create_box 1 box
        mass 1 1.0
        neighbor 0.0 nsq
        neigh_modify once yes
        """
    )
    engine.create_atoms(atoms, list(range(1, atoms + 1)), [1] * atoms, [0.0] * (3 * atoms))
    engine.commands_string(
        f"""
        timestep {dt}
        fix memory all gld {model.kT} {model.kT} {len(modes.rates)} {rng.integers(1, 10**8)} &
            pprony {prony} frozen no zero no
        fix spring all external pf/callback 1 1
        """
    )
    z = np.sqrt(model.a2) * rng.choice([-1.0, 1.0], (atoms, 3))
    flip, mean = -np.expm1(-model.nu * dt) / 2, np.zeros(len(t))

    def forces(_caller: Any, step: int, _n: int, _tags: Any, x: Array, force: Array) -> None:
        z[rng.random(z.shape) < flip] *= -1
        force[:] = model.A0 * np.cos(model.Omega * t[step]) - (model.omega**2 + z) * x
        mean[step] = x.mean()

    engine.set_fix_external_callback("spring", forces)
    engine.command(f"run {len(t) - 1}")
    engine.close()
    return mean
