"""The coverage tables of docs/methods/excess-layer.md, on simulated losses.

Run as `python -m benchmarks.studies.excess_layer`.
"""

import numpy as np
from scipy import integrate, optimize, stats

from benchmarks.studies.tables import header, row
from tailquote import Terms, quote
from tailquote.excess_layer import (
    ExcessLayerSpec,
    IntervalCoverageSpec,
    calibrate_excess_layer,
    interval_coverage,
)

SIZE = 1000
REPEATS = 1000
SETTINGS = [("pareto", 2, 1.2), ("pareto", 2, 1.5)] + [
    ("burr", shape, rho) for shape in (2, 1.5) for rho in (1.1, 1.2)
]
METHODS = ("normal", "likelihood_ratio", "data_tilting")


def paper_study():
    shown = (20, 50, 100, 200, 300)
    header("Law", "ρ", *(f"k = {count}" for count in shown), "Median length, k = 100")
    for law, shape, rho in SETTINGS:
        result = interval_coverage(IntervalCoverageSpec(law=law, shape=shape, risk_aversion=rho))
        found = {p.tail_count: [getattr(p, name) for name in METHODS] for p in result.result.points}
        covered = [" / ".join(f"{100 * one.coverage:.1f}" for one in found[k]) for k in shown]
        lengths = [f"{one.median_length:.2f}" if one.median_length else "∞" for one in found[100]]
        name = f"Pareto({shape})" if law == "pareto" else f"Burr({shape}, {2 * shape:g})"
        row(name, str(rho), *covered, " / ".join(lengths))


def printed_normal_interval():
    header("ρ", "Coverage of the normal interval as printed, Pareto(2), k = 100")
    losses = np.sort(np.random.default_rng(0).random((REPEATS, SIZE)) ** -0.5)
    threshold = losses[:, -101]
    index = np.log(losses[:, -100:] / threshold[:, None]).mean(axis=1)
    for rho in (1.2, 1.5):
        slack, base = 1 - rho * index, 0.1 ** (1 / rho) * threshold
        deviation = np.sqrt(rho * index * (1 + (index * slack) ** 2)) / slack
        truth = 0.1 ** (1 / rho - 0.5) * rho / (2 - rho)
        error = np.abs(base * rho * index / slack - truth)
        row(str(rho), f"{np.mean(error <= stats.norm.ppf(0.95) * deviation * base / 10):.1%}")


def quoted_layers():
    header("Losses", "Spec", "Layer", "Coverage", "Median k")
    pareto, burr = stats.pareto(2), stats.burr12(2, 1)
    cases = [
        ("Pareto(2)", pareto, {"tail_count": 100}, [(1.2, 0.5), (2, 3), (5, 5), (50, 50)]),
        ("Pareto(2)", pareto, {"tail_count": 100, "tail_model": "gpd"}, [(5, 5), (50, 50)]),
        ("Pareto(2)", pareto, {}, [(5, 5), (50, 50)]),
        ("Burr(2, 4)", burr, {}, [(5, 5), (50, 50)]),
        ("Lognormal(0, 1)", stats.lognorm(1), {}, [(5, 5), (50, 50)]),
        ("Lognormal(0, 1)", stats.lognorm(1), {"tail_model": "gpd"}, [(5, 5), (50, 50)]),
    ]
    for name, law, fields, layers in cases:
        rng = np.random.default_rng(0)
        spec = ExcessLayerSpec(loss="loss", risk_aversion=1.2, **fields)
        truths = [
            integrate.quad(lambda x, law=law: law.sf(x) ** (1 / 1.2), a, a + limit)[0]
            for a, limit in layers
        ]
        hits, counts = np.zeros(len(layers)), []
        for _ in range(REPEATS):
            fitted = calibrate_excess_layer({"loss": law.rvs(SIZE, random_state=rng)}, spec)
            counts.append(fitted.result.tail_count)
            for i, (attachment, limit) in enumerate(layers):
                ends = quote(fitted.contract, Terms(attachment=attachment, limit=limit)).interval
                hits[i] += ends.lower <= truths[i] <= ends.upper
        row(
            name,
            ", ".join(f"`{key}` {value}" for key, value in fields.items()) or "defaults",
            " / ".join(f"{limit} xs {attachment}" for attachment, limit in layers),
            " / ".join(f"{100 * count / REPEATS:.1f}" for count in hits),
            f"{np.median(counts):.0f}",
        )


def yearly_intervals():
    """Ten years of Pareto(1.5) losses from 1, with a random count, and layers a xs a."""
    starts = np.array([1.0, 2, 5, 20, 100])
    header("Losses", "Spec", *(f"{start:g} xs {start:g}" for start in starts))
    for size, fields in [(50, {}), (50, {"threshold": 1}), (200, {"dispersion": 5})]:
        rng, hits = np.random.default_rng(0), np.zeros(len(starts))
        spec = ExcessLayerSpec(loss="loss", years=10, **fields)
        truths = size / 10 * 2 * (starts**-0.5 - (2 * starts) ** -0.5)
        extra = spec.dispersion - 1
        means = rng.gamma(size / extra, extra, REPEATS) if extra else np.full(REPEATS, size)
        for count in rng.poisson(means):
            fitted = calibrate_excess_layer({"loss": rng.random(count) ** (-1 / 1.5)}, spec)
            for i, start in enumerate(starts):
                ends = quote(fitted.contract, Terms(attachment=start, limit=start)).interval
                hits[i] += ends.lower <= truths[i] <= ends.upper
        named = ", ".join(f"`{key}` {value}" for key, value in fields.items()) or "defaults"
        row(str(size), named, *(f"{100 * count / REPEATS:.1f}" for count in hits))


def censored_tilting():
    """Policy limits that vary, and cut a third of the losses."""
    header("Tilting weights", "Coverage of the tail index")
    rng = np.random.default_rng(0)
    spec = ExcessLayerSpec(loss="loss", censored="censored", threshold=2)
    hits = np.zeros(2)
    for _ in range(REPEATS):
        losses, limits = rng.random(SIZE) ** -0.5, 1 / rng.random(SIZE)
        data = {"loss": np.minimum(losses, limits), "censored": losses > limits}
        ends = calibrate_excess_layer(data, spec).result.tail_index_interval
        above = data["loss"] > 2
        deviance = _excess_only_deviance(np.log(data["loss"][above] / 2), ~data["censored"][above])
        hits += ends.lower <= 0.5 <= ends.upper, deviance <= stats.chi2.ppf(0.9, 1)
    for name, count in zip(("exp(t·(e − γδ))", "exp(t·e)"), hits, strict=True):
        row(name, f"{count / REPEATS:.1%}")


def _excess_only_deviance(excesses, observed):
    """The deviance at the true γ = 0.5 if the weights may depend on the log-excess alone."""
    t = optimize.brentq(lambda t: np.exp(t * excesses) @ (excesses - 0.5 * observed), -20, 20)
    divergence = stats.entropy(np.exp(t * excesses), np.ones(len(excesses)))
    return -2 * SIZE * np.log1p(len(excesses) / SIZE * np.expm1(-divergence))


if __name__ == "__main__":
    paper_study()
    printed_normal_interval()
    censored_tilting()
    quoted_layers()
    yearly_intervals()
