"""The tables on designs for a buyer in docs/methods/hybrid.md.

Run as `python -m benchmarks.studies.hybrid_buyer`.
"""

import numpy as np

from benchmarks.harness import table
from benchmarks.studies.tables import header, row
from tailquote import Terms, quote
from tailquote.hybrid import HybridSpec, calibrate_hybrid
from tailquote.hybrid.examples import simulated_storms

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
    simulated()
    useless_index()
