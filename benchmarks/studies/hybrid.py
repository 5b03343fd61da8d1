"""The tables of docs/methods/hybrid.md. Run as `python -m benchmarks.studies.hybrid`."""

from benchmarks.harness import table
from benchmarks.studies.tables import header, row
from tailquote.hybrid import (
    HybridLearningCurveSpec,
    HybridVsCappedSpec,
    hybrid_learning_curve,
    hybrid_vs_capped,
)
from tailquote.hybrid.examples import simulated_paper_losses

SIMULATED = {"loss": "loss", "index": ["index"], "tail_model": "pareto", "minimum": 1}
PAPER = SIMULATED | {
    "payout": {"intercept": False, "cap": "conditional_mean"},
    "price_aversion": {"scale": 1},
}
DOLLARS = {"loss": "loss", "index": ["rating", "log_area"]}
PER_AREA = {
    "loss": "loss_per_area",
    "index": ["latitude", "longitude"],
    "tail_model": "gpd",
    "payout": {"kind": "linear", "intercept": False},
}
SIZES = (150, 300, 600, 1200, 2400)


def learning_curves(tornadoes):
    simulated = simulated_paper_losses(5000)
    cases = {
        "Simulated, as in the paper": (simulated, PAPER),
        "Simulated, default budget": (simulated, SIMULATED),
        "Tornadoes per area, as in the paper": (
            tornadoes,
            PER_AREA | {"price_aversion": {"scale": 1}},
        ),
        "Tornadoes per area, default budget": (tornadoes, PER_AREA),
        "Tornadoes in dollars, all defaults": (tornadoes, DOLLARS),
    }
    header("Known losses", *(f"{size:,}" for size in SIZES))
    for name, (data, fields) in cases.items():
        spec = HybridLearningCurveSpec(**fields, sizes=SIZES, repeats=50)
        points = hybrid_learning_curve(data, spec).result.points
        row(name, *map(_error_ratio, points))
        if spec.price_aversion:
            ratios = (
                point.two_step_error_at_known_premium / point.one_step_error_at_known_premium
                for point in points
            )
            row("… with the premium from all rows", *(f"{ratio:.2f}" for ratio in ratios))


def _error_ratio(point):
    ratio = f"{point.two_step_error / point.one_step_error:.2f}"
    return f"({ratio})" if point.better == "neither" else ratio


def against_capped(tornadoes):
    header("Data", "Hybrid, E[X/Y]", "Hybrid, covered", "Capped, τ_i = 0", "0.2", "0.4")
    for name, data, fields in (
        ("Simulated, 300,000 rows, as in the paper", simulated_paper_losses(300_000), PAPER),
        ("Tornadoes in dollars, all defaults", tornadoes, DOLLARS),
    ):
        spec = HybridVsCappedSpec(**fields, thresholds=[{"quantile": 0.85}])
        pairs = hybrid_vs_capped(data, spec).result.pairs
        ratios = [pairs[0].hybrid_compensation_ratio, pairs[0].hybrid_covered_ratio]
        ratios += [pair.capped_covered_ratio for pair in pairs]
        row(name, *(f"{ratio:.4f}" for ratio in ratios))


if __name__ == "__main__":
    for study in (learning_curves, against_capped):
        study(table("tornadoes.csv"))
