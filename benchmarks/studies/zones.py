"""`python -m benchmarks.studies.zones`: the out-of-sample tables of docs/methods/zones.md."""

from functools import partial
from operator import attrgetter

import numpy as np
from scipy.special import expit

from benchmarks.harness import table
from benchmarks.studies.tables import header, row
from tailquote.zones import ZoneIndexSpec, ZoneStudySpec, calibrate_zone_index, zone_study

DESIGNS = {
    "Default": {},
    "`pooling`": {"pooling": True},
    "`every_zone`": {"fairness": "every_zone"},
    "Both": {"fairness": "every_zone", "pooling": True},
}
CORN = ZoneIndexSpec(
    zone="state", period="year", loss="loss_rate", index=["july_temp", "july_rain"]
)
MARSABIT = ZoneIndexSpec(
    zone="zone", period="period", loss="mortality", index=["ndvi_z"], tail_share=0.25
)
COUNTIES = ZoneIndexSpec(zone="county", period="year", loss="loss_rate", index=["dryness"])
FOLD_SEEDS = (0, 1, 2)


def unlike_counties(counties=99, years=50):
    """Simulated counties that differ in their level of loss and in how dryness drives it."""
    rng = np.random.default_rng(0)
    dryness = 0.8 * rng.normal(size=years) + 0.6 * rng.normal(size=(counties, years))
    levels, slopes = rng.uniform(-3.5, -2, (counties, 1)), rng.uniform(0.4, 1.2, (counties, 1))
    losses = expit(levels + slopes * dryness + 0.5 * rng.normal(size=dryness.shape))
    losses.flat[rng.choice(losses.size, 8, replace=False)] = np.nan
    return {
        "county": np.repeat(np.arange(counties), years),
        "year": np.tile(np.arange(years), counties),
        "dryness": dryness.ravel(),
        "loss_rate": losses.ravel(),
    }


def gain(case):
    """Over the baseline, in per cent of the CVaR with no cover; in bold where it is a loss."""
    scale = 100 / case.no_cover.worst_cvar
    mean, upper = case.gain_over_baseline * scale, case.gain_over_baseline_interval.upper * scale
    text = f"{mean:.1f} ± {upper - mean:.1f}"
    return f"**{text}**" if mean < 0 else text


def simulated(periods):
    header("Process", "No cover", "Baseline", *DESIGNS)
    spec = ZoneStudySpec(repeats=20, training_periods=periods, correlations=["positive"])
    studies = [zone_study(spec.replace(**fields)).result.cases for fields in DESIGNS.values()]
    for cases in zip(*studies, strict=True):
        rivals = cases[0].no_cover.worst_cvar, cases[0].baseline.worst_cvar
        row(f"`{cases[0].process}`", *(f"{rival:.3f}" for rival in rivals), *map(gain, cases))


def every_correlation():
    cases = zone_study(ZoneStudySpec(repeats=20)).result.cases
    for cover in ("contract", "programme"):
        wins = sum(getattr(case, cover).worst_cvar < case.baseline.worst_cvar for case in cases)
        print(f"\nThe default {cover} beats the baseline in {wins} of {len(cases)} cases.")


def mean_of(results, path):
    return np.mean([attrgetter(path)(result) for result in results])


def panel(name, data, spec, seeds=FOLD_SEEDS):
    for design, fields in DESIGNS.items():
        specs = (spec.replace(seed=seed, **fields) for seed in seeds)
        mean = partial(mean_of, [calibrate_zone_index(data, one).result for one in specs])
        covers = ("no_cover", "baseline", "contract")
        row(
            f"{name}, {spec.premium_cap:.0%} cap" if spec.premium_cap else f"{name}, no cap",
            design,
            f"{mean('zones_covered'):.0f}",
            *(f"{mean(f'out_of_sample.{cover}.worst_cvar'):.3f}" for cover in covers),
            f"{mean('out_of_sample.contract.mean_gain'):z.1%}",
            f"{mean('in_sample.contract.zones_worse_off'):.0f}",
            f"{mean('out_of_sample.contract.zones_worse_off'):.1f}",
            f"{mean('out_of_sample.contract.total_premium'):.2f}",
            f"{mean('out_of_sample.contract.expected_payout'):.2f}",
        )


def panels():
    header(
        *("Panel", "Design", "Zones covered", "No cover", "Baseline", "Contract", "Mean gain"),
        *("Worse off in sample", "Worse off", "Premium", "Paid"),
    )
    for cap in (None, 0.03):
        panel("Corn belt", table("corn_belt.csv"), CORN.replace(premium_cap=cap))
    for cap in (None, 0.03):
        panel("Marsabit", table("marsabit_livestock.csv"), MARSABIT.replace(premium_cap=cap))
    panel("99 counties", unlike_counties(), COUNTIES.replace(premium_cap=0.05), seeds=(0,))


if __name__ == "__main__":
    panels()
    simulated(12)
    simulated(300)
    every_correlation()
