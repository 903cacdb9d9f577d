"""Section 5 and the abstract: the paper's summary of itself."""

import numpy as np
from scipy.integrate import quad

import sr

from ._finding import Claims, Finding, falls, gap, listed, tiny
from ._region_tools import shares

claim = Claims()


@claim("Section 5, abstract", "The correlation function and the SNR are obtained exactly.")
def exact_second_moments() -> Finding:
    model = sr.Model(alpha=[0.7, 0.7, 1.6], b=[0, 8, 1], nu=[0.1, 0.1, 1], Omega=[1.2, 1.2, 1])
    closed, exact = sr.paper.snr(model), sr.snr(model)
    return Finding(
        f"At (α, b, ν, Ω) = (0.7, 0, 0.1, 1.2), (0.7, 8, 0.1, 1.2) and (1.6, 1, 1, 1) the closed "
        f"form gives {listed(closed)}, and the exact SNR is {listed(exact)}.",
        gap(closed, exact) < 1e-4,
    )


@claim(
    "Section 5, after Eq. (2.11)",
    "The results contain those for Mittag-Leffler, power-law and exponential kernels.",
)
def special_kernels() -> Finding:
    model = sr.Model(alpha=[0.7, 0.7, 1], tau=[0.5, 1e-12, 0.5], b=1e-12, nu=0.5)
    untempered = sr.Model(alpha=0.7, tau=0.5)

    def stiffness(s: complex) -> np.ndarray:
        def integrand(t: float) -> float:
            return sr.kernel(untempered, t) * np.exp(-s.real * t)

        cos, sin = (quad(integrand, 0, np.inf, weight=w, wvar=s.imag)[0] for w in ("cos", "sin"))
        return 1 + s**2 + s * np.array([cos - 1j * sin, s**-0.3, 1 / (1 + 0.5 * s)])

    here, shifted = stiffness(1j), stiffness(0.5 + 1j)
    error = gap(sr.amplitude(model), abs(shifted / (here * shifted - model.a2)))
    return Finding(
        f"As b → 0, A differs by {tiny(error)} from its value for each of the three kernels, "
        "transformed separately. We have not compared with the cited papers themselves.",
        error < 1e-6,
    )


@claim("Section 5, Section 1", "Tempering shrinks the resonance region in the (γ, α) plane.")
def tempering_shrinks_region() -> Finding:
    def stable(Omega: float, bs: list[float]) -> list[float]:
        return [shares(sr.Model(tau=0.25, nu=1, Omega=Omega, b=b))[0] for b in bs]

    bs = [0, 0.3, 0.6, 5, 20]
    fast, slow = stable(1.8, bs), stable(0.6, bs)
    return Finding(
        f"For Fig. 6(a) and b = {listed(bs)}, the stable share of the window γ < 10 is "
        f"{listed(fast, '.0%')}. At the Ω = 0.6 of Fig. 3 it is {listed(slow, '.0%')}.",
        falls(fast) and falls(slow),
        "Tempering is weak, and Ω = 1.8 as in Figs. 5 and 6.",
        falls(fast[:3]),
    )


@claim("Abstract, Section 5", "The critical exponent changes in a regular way with b.")
def exponent_changes_regularly() -> Finding:
    cases = [(tau, nu, W) for tau in (0.01, 0.1, 0.3) for nu in (0, 0.3, 1) for W in (0.6, 1.8)]
    steady = 0
    for tau, nu, Omega in cases:
        model, bs = sr.Model(tau=tau, nu=nu, Omega=Omega), np.linspace(0, 0.9 * Omega, 8)
        steady += falls([sr.critical_exponents(model.replace(b=b))[0] for b in bs])
    return Finding(
        f"The lowest α_cr falls steadily with b for {steady} of {len(cases)} choices of τ, ν, Ω.",
        steady == len(cases),
    )
