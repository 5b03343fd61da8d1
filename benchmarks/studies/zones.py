"""`python -m benchmarks.studies.zones`: the out-of-sample tables of docs/methods/zones.md."""

from benchmarks.harness import table
from benchmarks.studies.tables import header, row
from tailquote.zones import ZoneIndexSpec, ZoneStudySpec, calibrate_zone_index, zone_study

PANELS = {
    "corn_belt.csv": ZoneIndexSpec(
        zone="state", period="year", loss="loss_rate", index=["july_temp", "july_rain"]
    ),
    "marsabit_livestock.csv": ZoneIndexSpec(
        zone="zone", period="period", loss="mortality", index=["ndvi_z"], tail_share=0.25
    ),
}


def versus(own, *rivals):
    """In bold where a rival does better."""
    return f"**{own:.3f}**" if own > min(rivals) else f"{own:.3f}"


def simulated(**fields):
    header(
        "Process",
        "Zones",
        "Loss correlation",
        "No cover",
        "Baseline",
        "Programme",
        "Refined",
        "Gain over baseline (90%)",
    )
    for case in zone_study(ZoneStudySpec(**fields)).result.cases:
        rivals = case.no_cover.worst_cvar, case.baseline.worst_cvar
        gain = case.gain_over_baseline_interval
        row(
            f"`{case.process}`",
            case.correlation,
            f"{case.loss_correlation:z.2f}",
            *(f"{rival:.3f}" for rival in rivals),
            versus(case.programme.worst_cvar, *rivals),
            versus(case.contract.worst_cvar, *rivals),
            f"{gain.lower:z.3f} to {gain.upper:z.3f}",
        )


def real():
    header(
        "Panel",
        "Cap",
        "Refined",
        "In sample",
        "No cover",
        "Baseline",
        "Baseline at equal cost",
        "Contract",
        "Premium",
        "Paid",
    )
    for name, spec in PANELS.items():
        for cap in (None, 0.03):
            for refine in (False, True):
                changed = spec.replace(premium_cap=cap, refine=refine)
                result = calibrate_zone_index(table(name), changed).result
                unseen = result.out_of_sample
                covers = unseen.no_cover, unseen.baseline, unseen.baseline_at_equal_cost
                rivals = [cover.worst_cvar for cover in covers]
                row(
                    name.removesuffix(".csv").replace("_", " ").capitalize(),
                    f"{cap:.0%}" if cap else "none",
                    "yes" if refine else "no",
                    *(f"{value:.3f}" for value in (result.worst_cvar, *rivals)),
                    versus(unseen.contract.worst_cvar, *rivals),
                    f"{unseen.contract.total_premium:.3f}",
                    f"{unseen.contract.expected_payout:.3f}",
                )


if __name__ == "__main__":
    simulated(repeats=20)
    simulated(repeats=20, training_periods=12, correlations=["positive"])
    real()
