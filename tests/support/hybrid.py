"""Settings of the hybrid tests, and its formulas written as plainly as they can be."""

import numpy as np

from tailquote.hybrid import HybridSpec, calibrate_hybrid
from tailquote.hybrid.inputs import read_events
from tailquote.hybrid.solver.design import Setting

SIMULATED = {"loss": "loss", "index": ["index"]}
STORMS = {"loss": "loss", "index": ["wind_speed"]}
DOLLARS = {"loss": "loss", "index": ["rating", "log_area"]}
WIND = {"loss": "damage", "index": ["wind_kt"]}
FOR_A_BUYER = {"objective": "cvar", "threshold": {"quantile": 0.5}, "payout": {"kind": "linear"}}
PER_AREA = {"loss": "loss_per_area", "index": ["latitude", "longitude"], "tail_model": "gpd"}
PAPER = SIMULATED | {
    "tail_model": "pareto",
    "minimum": 1,
    "payout": {"intercept": False, "cap": "conditional_mean"},
    "price_aversion": {"scale": 1},
}


def calibrate(data, fields, index_data=None, **more):
    return calibrate_hybrid(data, HybridSpec(**fields | more), index_data=index_data)


def setting(data, fields, **more):
    """A fit with no frontier and no scorecard, which is much quicker."""
    spec = HybridSpec(**fields | more)
    return Setting.fit(read_events(data, spec), spec)


def codes(answer):
    return {notice.code for notice in answer.warnings}


def plain_criterion(fit, thetas):
    """Equation 2.6 and the premium under the loss trigger, for each row of `thetas`."""
    spec, loss, s = fit.spec, fit.events.loss, fit.limits.threshold
    large = loss > s
    index, cap = fit.events.index[large], s * fit.cap[large]
    value = thetas[:, :1] + thetas[:, 1:] @ index.T if spec.payout.intercept else thetas @ index.T
    if spec.payout.kind == "exponential":
        value = np.exp(np.minimum(value, 100))
    paid = np.maximum(s, np.minimum(cap, value))
    premium = (1 + spec.indemnity_loading) * loss[~large].sum() / len(loss)
    premium += (1 + spec.index_loading) * paid.sum(axis=1) / len(loss)
    cost = np.zeros_like(premium)
    if aversion := spec.price_aversion:
        capped = (1 + spec.indemnity_loading) * np.minimum(loss, s).mean()
        p, beta = premium / (aversion.scale or capped), aversion.beta
        rising = (
            p**beta / (1 + p**beta) if aversion.kind == "rational" else 1 / (1 + np.exp(-beta * p))
        )
        cost = aversion.kappa * rising
    ratios = paid / loss[large] if spec.reward_overpayment else np.minimum(paid / loss[large], 1)

    def utility(x):
        return x if spec.utility.kind == "identity" else -np.exp(-spec.utility.mu * x)

    total = utility(ratios - cost[:, None]).sum(axis=1) + (~large).sum() * utility(1 - cost)
    return total / len(loss), premium
