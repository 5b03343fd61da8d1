"""Random event tables, and the expected penalty worked out apart from the library."""

import mpmath as mp
import numpy as np
from scipy import special

from tailquote.basis_risk import BasisRiskBoundsSpec, basis_risk_bounds

WEIGHTS = {"overpayment_weight": 0.8, "shortfall_weight": 1.2}
PENALTIES = [
    {"kind": "linear"} | WEIGHTS,
    {"kind": "power", "power": 3} | WEIGHTS,
    {"kind": "exponential", "kappa": 0.2} | WEIGHTS,
]
ONE_EVENT = {"rate": 1.0, "alpha": 4.0, "beta": 2.0, "exposure_min": 0.0, "exposure_max": 10.0}


def analyse(data, **spec):
    return basis_risk_bounds(data, BasisRiskBoundsSpec(**spec))


def rows(*events):
    """A table from events that are given as changes to `ONE_EVENT`."""
    full = [ONE_EVENT | event for event in events]
    return {name: [event.get(name) for event in full] for name in {k: 0 for e in full for k in e}}


def random_events(seed, count, *, atoms=9, moments=5):
    """A table whose moments are those of random discrete laws; and their atoms and weights."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return np.exp(rng.uniform(np.log(low), np.log(high), count))

    high = spread(5, 50)
    low = high * rng.uniform(-0.3, 0.6, count).clip(0)
    values = low + (high - low) * rng.uniform(-0.1, 1.1, (atoms, count)).clip(0, 1)
    weights = rng.dirichlet(np.ones(atoms), count).T
    alpha, beta = spread(0.05, 50), spread(0.2, 50)
    loss = (weights * values).sum(axis=0) * alpha / (alpha + beta)
    data = {
        "event": np.array([f"e{i}" for i in range(count)], dtype=object),
        "rate": spread(0.001, 0.1),
        "alpha": alpha,
        "beta": beta,
        "exposure_min": low,
        "exposure_max": high,
        "payout": loss * spread(0.5, 2),
        "critical_level": loss * rng.uniform(0, 0.5, count),
    }
    raw = {f"m{k}": (weights * values**k).sum(axis=0) for k in range(1, moments + 1)}
    return data | raw, values, weights


def cost(x, level, penalty):
    """h(x)."""
    over, short = penalty.get("overpayment_weight", 1), penalty.get("shortfall_weight", 1)
    past = np.maximum(x - level, 0)
    severe = 0
    if penalty.get("kind") == "power":
        severe = past ** penalty["power"]
    elif penalty.get("kind") == "exponential":
        severe = np.expm1(penalty["kappa"] * past)
    return over * np.maximum(-x, 0) + short * (np.maximum(x, 0) + severe)


def expected_cost(y, alpha, beta, payout, level, penalty):
    """E[h(S·y − c)] by the paper's sums, which serve for ordinary amounts. All broadcast."""
    y = np.maximum(y, 1e-30)

    def partial(k, cut):
        """E[(S·y)^k; S·y > cut]."""
        moment = special.poch(alpha, k) / special.poch(alpha + beta, k)
        return y**k * moment * special.betainc(beta, alpha + k, np.maximum(1 - cut / y, 0))

    short, cut = partial(1, payout) - payout * partial(0, payout), payout + level
    severe = 0
    if penalty["kind"] == "power":
        n = penalty["power"]
        severe = sum(special.comb(n, k) * (-cut) ** (n - k) * partial(k, cut) for k in range(n + 1))
    elif penalty["kind"] == "exponential":
        kappa = penalty["kappa"]
        series = sum(kappa**k / special.factorial(k) * partial(k, cut) for k in range(45))
        severe = np.exp(-kappa * cut) * series - partial(0, cut)
    over = payout - y * alpha / (alpha + beta) + short
    return penalty["overpayment_weight"] * over + penalty["shortfall_weight"] * (short + severe)


def exact_excess(function, y, alpha, beta, cut):
    """E[function(S·y − cut); S·y > cut] by quadrature at 20 digits, for β ≥ 1."""
    with mp.workdps(20):
        y, alpha, beta, cut = (mp.mpf(float(v)) for v in (y, alpha, beta, cut))
        if cut >= y:
            return 0.0
        t, norm = cut / y, mp.log(mp.beta(alpha, beta))

        def integrand(s):
            return (
                function(s * y - cut)
                * mp.exp((alpha - 1) * mp.log(s) - norm)
                * (1 - s) ** (beta - 1)
            )

        step = min(t, 1 / beta)
        points = [t, *(p for k in range(30) if (p := t + step * 3**k) < 1), 1]
        scale = max(integrand(p) * (p - t) for p in [*points[:-1], (t + 1) / 2])
        return float(scale * mp.quad(lambda s: integrand(s) / scale, points))
