"""The tables on designs for a buyer in docs/methods/hybrid.md.

Run as `python -m benchmarks.studies.hybrid_buyer`.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from benchmarks.harness import table
from benchmarks.studies.tables import header, row
from tailquote import Terms, quote
from tailquote.hybrid import HybridSpec, calibrate_hybrid
from tailquote.hybrid.advice import equal_price_cap
from tailquote.hybrid.examples import simulated_storms
from tailquote.hybrid.inputs import find_limits, read_events
from tailquote.numerics.measures import cvar

FILES = {
    "Tornadoes": ("tornadoes.csv", "loss", {"rating": "rising", "log_area": "rising"}),
    "Hurricanes, wind": ("us_hurricanes.csv", "damage", {"wind_kt": "rising"}),
    "Hurricanes, pressure": ("us_hurricanes.csv", "damage", {"pressure_mb": "falling"}),
}
DESIGNS = {
    "`share`": {},
    "`cvar`, exponential": {"objective": "cvar"},
    "`cvar`, linear": {"objective": "cvar", "payout": "linear"},
    "`variance`, exponential": {"objective": "variance"},
}
FOR_A_BUYER = {"objective": "cvar", "threshold": {"quantile": 0.5}, "payout": "linear"}
STORMS = {"loss": "loss", "index": ["wind_speed"], "resamples": 100}
DEALS, TRIALS = 3, 60


def real_files():
    """The cross-validated CVaR ÷ that of capped indemnity, and how often the hybrid is advised."""
    header("Data", "Threshold", *DESIGNS)
    for name, (file, loss, monotone) in FILES.items():
        data = table(file)
        for quantile in (0.85, 0.5):
            fields = {"loss": loss, "index": list(monotone), "threshold": {"quantile": quantile}}
            cells = [
                _against_a_cap(data, fields | design | ({"monotone": monotone} if design else {}))
                for design in DESIGNS.values()
            ]
            row(name, f"{quantile:.0%}", *cells)


def _against_a_cap(data, fields):
    specs = (HybridSpec(**fields, seed=seed, resamples=100) for seed in range(DEALS))
    results = [calibrate_hybrid(data, spec).result for spec in specs]
    ratios = [one.recommendation.hybrid_cvar / one.recommendation.capped_cvar for one in results]
    return f"{np.mean(ratios):.3f} ({sum(one.recommended == 'hybrid' for one in results)})"


def dearer_cover():
    """The median threshold, at the default budget of the 85% threshold."""
    header("Data", "`cvar`, linear, at the 85% design's premium")
    for name, (file, loss, monotone) in FILES.items():
        data, fields = table(file), {"loss": loss, "index": list(monotone), "monotone": monotone}
        spec = HybridSpec(**fields)
        budget = find_limits(read_events(data, spec), spec).budget
        row(name, _against_a_cap(data, fields | FOR_A_BUYER | {"premium_budget": budget}))


def best_of_any_shape():
    """The least CVaR in sample of any monotone payout at the default threshold and budget.

    It is a linear programme in one payout for each large loss, so no formula can do better.
    """
    header("Data", "Best monotone payout ÷ capped indemnity")
    for name, (file, column, monotone) in FILES.items():
        spec = HybridSpec(loss=column, index=list(monotone), monotone=monotone)
        events = read_events(table(file), spec)
        limits = find_limits(events, spec)
        loss, premium = events.loss / limits.threshold, limits.budget / limits.threshold
        large = loss > 1
        severity, size = events.index[large] * spec.signs, int(large.sum())
        milder, severer = np.nonzero((severity[:, None] <= severity).all(axis=2))
        each = sparse.eye_array(size, format="csr")
        # The variables are the payouts, what is kept above the value at risk, and that value.
        limits_on = sparse.block_array(
            [[each[milder] - each[severer], None, None], [-each, -each, -np.ones((size, 1))]]
        )
        best = linprog(
            np.r_[np.zeros(size), np.full(size, 1 / (spec.tail_share * len(loss))), 1],
            A_ub=limits_on,
            b_ub=np.r_[np.zeros(len(milder)), -loss[large]],
            A_eq=[np.r_[np.ones(size), np.zeros(size + 1)]],
            b_eq=[premium / 1.1 * len(loss) - loss[~large].sum()],
            bounds=[(1, None)] * size + [(0, None)] * (size + 1),
        )
        kept = np.maximum(loss - equal_price_cap(loss, premium, 0.1), 0)
        row(name, f"{(best.fun + premium) / (cvar(kept, spec.tail_share) + premium):.3f}")


def simulated():
    """Each design is fitted to a short record, and judged on 400,000 further storms."""
    header(
        "Index law",
        "Price ÷ true cost",
        "Covered",
        "Top layer covered",
        "Hybrid advised",
        "Rightly",
    )
    future = simulated_storms(400_000, seed=10**6)
    for law in ("empirical", "fitted"):
        spec = HybridSpec(**STORMS, **FOR_A_BUYER, index_law=law)
        trials = [_trial(simulated_storms(200, seed), spec, future) for seed in range(TRIALS)]
        ratio, covered, top_covered, advised, rightly = np.mean(trials, axis=0)
        shares = (f"{share:.0%}" for share in (covered, top_covered, advised, rightly))
        row(f"`{law}`", f"{ratio:.3f}", *shares)


def _trial(data, spec, future):
    fitted = calibrate_hybrid(data, spec)
    loss, paid = np.sort(future["loss"]), fitted.contract.pay(future).amounts
    top = 0.8 * fitted.contract.pay(data).amounts.max()

    def is_covered(attachment):
        interval = quote(fitted.contract, Terms(attachment=attachment)).interval
        return interval.lower <= 1.1 * np.maximum(paid - attachment, 0).mean() <= interval.upper

    capped_means = (np.cumsum(loss) + loss * np.arange(len(loss))[::-1]) / len(loss)
    cap, worst = np.interp(paid.mean(), capped_means, loss), len(loss) // 10
    is_better = np.sort(future["loss"] - paid)[-worst:].sum() < (loss[-worst:] - cap).clip(0).sum()
    advised = fitted.result.recommended == "hybrid"
    ratio = fitted.result.premium / (1.1 * paid.mean())
    return ratio, is_covered(0), is_covered(top), advised, advised and is_better


def useless_index():
    spec, advised = HybridSpec(**STORMS, **FOR_A_BUYER), 0
    for seed in range(TRIALS):
        data = simulated_storms(200, seed)
        data["wind_speed"] = np.random.default_rng(seed).permutation(data["wind_speed"])
        advised += calibrate_hybrid(data, spec).result.recommended == "hybrid"
    print(f"\nWith a shuffled index, the hybrid is advised in {advised} of {TRIALS} trials.")


if __name__ == "__main__":
    real_files()
    dearer_cover()
    best_of_any_shape()
    simulated()
    useless_index()
