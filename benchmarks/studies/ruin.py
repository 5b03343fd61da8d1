"""The tables of docs/methods/ruin.md: `python -m benchmarks.studies.ruin`."""

import numpy as np

from benchmarks.harness import table
from benchmarks.studies.tables import header, row
from tailquote.ruin import (
    RuinReinsuranceSpec,
    RuinSimulationSpec,
    calibrate_ruin_reinsurance,
    ruin_simulation,
)

FLORIDA = RuinReinsuranceSpec(
    loss="portfolio_loss",
    index=["state_loss"],
    own_loading=0.15,
    indemnity_loading=0.4,
    index_loading=0.2,
    reserve=50_000,
    years=22,
)


def show(headings, rows):
    header(*headings)
    for cells in rows:
        row(*cells)


def rate(value):
    return f"{1e5 * value:.1f}"


def span(interval):
    return f"{rate(interval.lower)} to {rate(interval.upper)}"


def covers(data):
    for cover, one in calibrate_ruin_reinsurance(data, FLORIDA).result.covers.items():
        yield [
            f"`{cover}`",
            rate(one.decay_rate),
            rate(one.cross_validated_rate),
            span(one.cross_validated_rate_interval),
            f"{one.premium_per_event:.1f}",
            str(one.events_paid),
        ]


def estimates(data):
    for estimate in ("isotonic", "linear", "copula"):
        result = calibrate_ruin_reinsurance(data, FLORIDA.replace(conditional_mean=estimate)).result
        index, why = result.covers["index"], result.recommendation
        yield [
            f"`{estimate}`",
            rate(index.decay_rate),
            rate(index.cross_validated_rate),
            span(why.index_advantage_interval),
            f"{result.break_even_index_loading:.2f}",
            f"`{result.recommended}`, {'conclusive' if why.conclusive else 'not conclusive'}",
        ]


def simulations(data):
    for cover in ("none", "indemnity", "index"):
        contract = calibrate_ruin_reinsurance(data, FLORIDA.replace(cover=cover)).contract
        found = ruin_simulation(contract, data, RuinSimulationSpec(horizons=[])).result
        yield [
            f"`{cover}`",
            f"{found.diffusion_probability:.3g}",
            f"{found.ruin_probability:.3g} ± {found.standard_error:.1g}",
            f"{found.lundberg_bound:.3g}",
        ]


def ten_years():
    """Made-up loss ratios, as whole years and as claims, against a million plain walks."""
    ratios = np.array([0.62, 0.71, 0.55, 0.93, 0.68, 0.74, 0.59, 1.02, 0.66, 0.70])
    data = {"portfolio_loss": ratios, "state_loss": ratios.round(1)}
    spec = FLORIDA.replace(years=None, reserve=0.5, cover="none")
    for label, whole in (("Whole years", True), ("Claims", False)):
        found = calibrate_ruin_reinsurance(data, spec.replace(one_per_period=whole))
        none = found.result.covers["none"]
        ever = ruin_simulation(found.contract, data, RuinSimulationSpec(horizons=[])).result
        simulated = f"{ever.ruin_probability:.2g} ± {ever.standard_error:.1g}"
        yield [label, f"{none.required_reserve:.2f}", f"{none.lundberg_bound:.2g}", simulated]
    rng, level, worst = np.random.default_rng(0), np.zeros(10**6), np.zeros(10**6)
    for _ in range(40):
        level += rng.choice(ratios - 1.15 * ratios.mean(), len(level))
        worst = np.maximum(worst, level)
    plain = (worst > 0.5).mean()
    reserve = np.quantile(worst, 0.995)
    yield [
        "Plain simulation of whole years",
        f"{reserve:.2f}",
        "",
        f"{plain:.2g} ± {plain**0.5 / 1e3:.1g}",
    ]


if __name__ == "__main__":
    storms = table("florida_storms.csv")
    rates = ["In sample", "Cross-validated"]
    show(["Cover", *rates, "90% interval", "Premium per event", "Storms paid"], covers(storms))
    headings = ["Estimate", *rates, "Lead over indemnity", "Break-even loading", "Recommended"]
    show(headings, estimates(storms))
    show(["Cover", "Diffusion", "Simulated", "Lundberg bound"], simulations(storms))
    show(["Rows taken as", "Required reserve", "Lundberg bound", "Simulated"], ten_years())
