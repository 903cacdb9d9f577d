"""Section 3.2 for switching noise, ν > 0: Figs. 4(b) and 6."""

import numpy as np

import sr

from . import _printed as printed
from . import _region_tools as tools
from ._finding import IDENTICAL, Claims, Finding, falls, gap, listed, rises, sample, tiny

claim = Claims()
FIGURE = sr.Model(nu=1, Omega=1.8)
CAPTION = {  # (τ, b): the α_cr under Fig. 6
    (0.25, 0): [0.879, 1.910],
    (1, 0): [],
    (0.55, 0): [1.231],
    (0.6, 0): [1.360, 1.867],
    (0.25, 0.3): [0.835],
    (1, 0.3): [],
    (0.55, 0.3): [1.157],
    (0.65, 0.3): [1.426, 1.851],
}


@claim("After Fig. 5", "For ν > 0 the boundaries are the roots of the printed quadratic in γ.")
def switching_boundaries() -> Finding:
    model = sample()
    return tools.are_boundaries(model, np.array(printed.boundaries(model)))


@claim("After Fig. 5", "A boundary diverges where f₃f₄ − f₅f₆ = 0.")
def switching_exponents() -> Finding:
    changes, sizes = [], []
    for tau, b in CAPTION:
        model = FIGURE.replace(tau=tau, b=b)
        for root in sr.critical_exponents(model):
            near = model.replace(alpha=[root - 1e-9, root + 1e-9])
            changes.append(np.prod(printed.quadratic(near)[0]) < 0)
            sizes.append(np.max(sr.gamma_boundaries(near)))
    return Finding(
        f"It changes sign at {sum(changes)} of the {len(changes)} exponents of Fig. 6, and within "
        f"10⁻⁹ of each a boundary exceeds {np.floor(min(sizes) / 1e6):.0f} million.",
        all(changes) and min(sizes) > 1e6,
    )


@claim("After Fig. 5", "The printed α_cr1,min and α_cr2,min are lower bounds, reached as τ → 0.")
def switching_bounds() -> Finding:
    models = [FIGURE.replace(nu=nu, b=b) for nu in (0.3, 1) for b in (0, 0.3, 1)]
    return tools.lower_bounds(models, printed.limits)


@claim("After Fig. 5", "α_cr1,min lies between 0 and 1, and α_cr2,min is above 1.")
def switching_bounds_range() -> Finding:
    m = sample()
    first, second = printed.limits(m)[:2]
    inside = (first > 0) & (first < 1) & (second > 1)
    return Finding(
        f"This is so for {inside.sum()} of 300 models. The rest have no critical exponent.",
        inside.all(),
        "b² < Ω² + ν(ν + b), which takes the place of b < Ω.",
        np.array_equal(inside, m.b**2 < m.Omega**2 + m.nu * (m.nu + m.b)),
    )


@claim("After Fig. 5", "As ν → 0 the two bounds, τ₁ and τ₂ tend to their adiabatic values.")
def slow_limit() -> Finding:
    model = FIGURE.replace(nu=1e-7, b=[0.1, 0.3, 1])
    error = gap(printed.limits(model), printed.adiabatic_limits(model))
    return Finding(f"At ν = 10⁻⁷ the relative difference is {tiny(error)}.", error < 1e-5)


@claim("After Fig. 5", "As ν → ∞ the bounds tend to 1 and 1 + π/θ, so only α_cr1 is left.")
def fast_limit() -> Finding:
    model = FIGURE.replace(nu=1e7, b=0.3)
    bounds = sr.critical_limits(model)[:2]
    most = max(tools.sign_changes(model.replace(tau=tau)) for tau in tools.TAUS)
    return Finding(
        f"At ν = 10⁷ and b = 0.3 they are {listed(bounds, '.4f')}, and the most exponents at "
        f"any τ is {most}.",
        gap(bounds, [1, 1 + np.pi / np.arctan(1.8 / 0.3)]) < 1e-5 and most == 1,
    )


@claim(
    "After Fig. 5",
    "At b = 0 the bounds are π/[π + 2 arctan(Ω/ν)] and three times that. Tempering moves them "
    "apart.",
)
def switching_bounds_spread() -> Finding:
    right = 0
    for nu in (0.1, 1, 10):
        limits = [sr.critical_limits(FIGURE.replace(nu=nu, b=b)) for b in np.linspace(0, 1.7, 10)]
        first, second = np.transpose(limits)[:2]
        start = np.array([1, 3]) * np.pi / (np.pi + 2 * np.arctan(1.8 / nu))
        right += falls(first) and rises(second) and gap(limits[0][:2], start) < IDENTICAL
    return Finding(
        f"They start there, the first falls and the second rises, for {right} of the three "
        "rates ν = 0.1, 1, 10.",
        right == 3,
    )


@claim("Fig. 4(b)", "With the printed τ₁ and τ₂, the count is again 2, 1, 2 and 0.")
def switching_counts() -> Finding:
    models = [FIGURE.replace(nu=nu, b=b) for nu in (0.3, 1, 5) for b in (0, 0.3, 1)]
    right = np.array([tools.counts_follow(m, *printed.limits(m)[2:]) for m in models])
    real = np.array([m.Omega**2 > m.nu**2 + 3 * m.b * m.nu + m.b**2 for m in models])
    return Finding(
        f"It is for {right.sum()} of {len(models)} pairs (ν, b). For {np.sum(~real)} the printed "
        "τ₁ is imaginary, and small τ has one exponent.",
        right.all(),
        "Ω² > ν² + 3bν + b², as in Fig. 4(b).",
        right[real].all(),
    )


@claim("Fig. 4", "Faster switching tends to move the curves τ(α) to the right.")
def curves_move_right() -> Finding:
    limits = np.array(
        [
            [sr.critical_limits(FIGURE.replace(nu=nu, b=b)) for b in (0, 0.3)]
            for nu in (0, 0.3, 1, 2)
        ]
    )
    return Finding(
        f"For ν = 0, 0.3, 1, 2 and b = 0 the upper curve starts at α = {listed(limits[:, 0, 0])} "
        f"and peaks at {listed(limits[:, 0, 5])}.",
        rises(limits[:, :, [0, 1, 5]]),
    )


@claim("Fig. 6, caption", "The eight panels have the listed critical exponents.")
def fig6_caption() -> Finding:
    return tools.caption(FIGURE, CAPTION, 0.001)


@claim("Figs. 4(b), 6", "Tempering again moves the lower α_cr left and the upper one right.")
def fig6_exponents_move() -> Finding:
    return tools.exponents_part(FIGURE, taus=(0.25, 0.55, 0.6))


@claim("Fig. 6", "From b = 0 to 0.3 the resonance region again shrinks.")
def fig6_region_shrinks() -> Finding:
    return tools.region_shrinks(FIGURE, (0.25, 1, 0.55))


@claim("After Fig. 6", "For large ν and small τ there is one critical exponent, below 1.")
def fractional_limit() -> Finding:
    roots = [sr.critical_exponents(FIGURE.replace(nu=10, tau=tau)) for tau in (1e-4, 0.01, 0.1)]
    return Finding(
        f"At ν = 10 and τ = 10⁻⁴, 0.01, 0.1 it is {'; '.join(listed(r, '.3f') for r in roots)}. "
        "Small has to mean τ well below 1/ν.",
        all(len(r) == 1 and r[0] < 1 for r in roots[:2]),
    )


@claim(
    "After Fig. 6",
    "In that limit a peak survives strong friction at small α (the cage effect), but needs weak "
    "friction near α = 1.",
)
def cage_effect() -> Finding:
    model = FIGURE.replace(nu=10, tau=1e-4, alpha=[0.2, 0.2, 1, 1], gamma=[0.01, 100, 0.01, 100])
    slow, fast = (sr.region(model.replace(Omega=Omega)) for Omega in (0.6, 1.8))
    names = np.array(["no", "a stable", "an unstable"])

    def borne_out(regions: np.ndarray) -> bool:
        return bool(regions[1] and regions[2] and not regions[3])

    return Finding(
        f"At ν = 10 and Ω = 1.8, γ = 100 gives {names[fast[1]]} peak at α = 0.2 and "
        f"{names[fast[3]]} peak at α = 1, where γ = 0.01 gives {names[fast[2]]} peak. At Ω = 0.6 "
        f"that last case gives {names[slow[2]]} peak.",
        borne_out(slow) and borne_out(fast),
        "Ω < ω, and a peak beyond a²_cr counts as one.",
        borne_out(slow),
    )
