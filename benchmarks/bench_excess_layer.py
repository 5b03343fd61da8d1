"""Threshold scans beside pyextremes, intervals beside nested root-finding, and memory."""

import json
import math
import subprocess
from unittest import mock

import numpy as np
from scipy import optimize, stats
from scipy.optimize import elementwise

from benchmarks.harness import (
    PEER_PYTHON,
    ROOT,
    Measurement,
    Unavailable,
    best_time,
    peak_megabytes,
    table,
)
from tailquote.excess_layer import ExcessLayerSpec, calibrate_excess_layer
from tailquote.excess_layer.inputs import RankedLosses
from tailquote.excess_layer.pareto import intervals
from tailquote.excess_layer.pareto.hill import HillTails
from tailquote.excess_layer.studies.scan import scan_gpd, scan_pareto

SPEC = ExcessLayerSpec(loss="loss")
ALLOWED = stats.chi2.ppf(0.9, 1)


def gpd_scan():
    data = table("danish_fire.csv")
    # pyextremes' default range: from the 90% quantile to the tenth largest loss.
    thresholds = np.linspace(np.quantile(data["loss"], 0.9), np.sort(data["loss"])[-10], 100)
    if not PEER_PYTHON.exists():
        raise Unavailable("install benchmarks/peers/excess_layer.txt in .venv-bench")
    run = subprocess.run(
        [PEER_PYTHON, ROOT / "benchmarks" / "peers" / "excess_layer_pyextremes.py"],
        input=json.dumps({"losses": data["loss"].tolist(), "thresholds": thresholds.tolist()}),
        capture_output=True,
        text=True,
    )
    if run.returncode:
        raise Unavailable(f"pyextremes did not run: {run.stderr.splitlines()[-1]}")
    peer = json.loads(run.stdout)

    def scan():
        ranked, _ = RankedLosses.read(data, SPEC)
        return scan_gpd([ranked.above(threshold) for threshold in thresholds])

    seconds, (shapes, scales) = best_time(scan)
    np.testing.assert_allclose(shapes, peer["shapes"], atol=1e-3)
    np.testing.assert_allclose(scales, peer["modified_scales"], atol=0.02)
    yield Measurement(
        "GPD at 100 thresholds, beside pyextremes",
        peer["seconds"] / seconds,
        "×",
        at_least=50,
        detail=f"{seconds * 1e3:.0f} ms against {peer['seconds']:.2f} s; Danish fire losses",
    )


def three_intervals():
    data, counts, rho = table("danish_fire.csv"), range(20, 251), 1.1

    def scan():
        ranked, _ = RankedLosses.read(data, SPEC)
        tails = [ranked.largest(count) for count in counts]
        return scan_pareto(tails, ranked.rows, rho, 0.9).premium_intervals

    def nested():
        losses = np.sort(data["loss"])[::-1]
        return np.stack([_nested_intervals(losses, count, rho) for count in counts], axis=-1)

    (seconds, ours), (slow, theirs) = best_time(scan), best_time(nested, repeats=2)
    np.testing.assert_allclose(ours, theirs, rtol=1e-5)
    yield Measurement(
        "Three intervals for k = 20…250, beside nested SciPy root-finding",
        slow / seconds,
        "×",
        at_least=100,
        detail=f"{seconds * 1e3:.0f} ms against {slow:.1f} s; Danish fire losses",
    )


def vectorised_roots():
    """Why `step_to` is kept: the same scan with SciPy's bracket and root in its place."""
    ranked, _ = RankedLosses.read(table("danish_fire.csv"), SPEC)
    tails = HillTails.of([ranked.largest(count) for count in range(20, 251)], ranked.rows)

    def with_scipy(level, target, guess, most):
        def gap(steps, problems):
            return np.minimum(level(steps, problems.astype(int)), 1e6) - target

        problems = (np.arange(len(guess)),)
        found = elementwise.bracket_root(gap, guess / 2, guess, xmin=0, xmax=most, args=problems)
        tolerances = {"fatol": 1e-11 * target}
        return elementwise.find_root(gap, found.bracket, args=problems, tolerances=tolerances).x

    seconds, ours = best_time(lambda: intervals.premium_intervals(tails, 1.1, 0.9))
    with mock.patch.object(intervals, "step_to", with_scipy):
        slow, theirs = best_time(lambda: intervals.premium_intervals(tails, 1.1, 0.9))
    np.testing.assert_allclose(ours, theirs, rtol=1e-7)
    yield Measurement(
        "The same intervals, beside SciPy's vectorised root finder",
        slow / seconds,
        "×",
        at_least=2,
        detail=f"{seconds * 1e3:.0f} ms against {slow * 1e3:.0f} ms",
    )


def _nested_intervals(losses, k, rho):
    """The paper's route: find the premiums at which the profiled statistic is critical."""
    n, u = len(losses), losses[k]
    excesses = np.log(losses[:k] / u)
    share, hill = k / n, excesses.mean()

    def divergence(a, b):
        return a * math.log(a / b) + (1 - a) * math.log((1 - a) / (1 - b))

    def likelihood(p, index):
        return 2 * n * divergence(share, p) + 2 * k * (math.log(index / hill) + hill / index - 1)

    def tilting(p, index):
        gaps = excesses - index
        if gaps.max() <= 0:
            return 1e6
        t = optimize.brentq(lambda t: np.exp(t * gaps) @ gaps, -60, 60, xtol=1e-8)
        return 2 * n * (divergence(p, share) - p * math.log(np.exp(t * gaps).mean()))

    def end(deviance, far):
        # The premium is u·s ÷ (1 − s), so s = 1 stands for an infinite one.
        def beyond(s):
            def at(p):
                return deviance(p, s / (s + (1 - s) * p ** (1 / rho)) / rho)

            bounds = (share / 2, share * 2)
            best = optimize.minimize_scalar(at, bounds=bounds, options={"xatol": 1e-5 * share})
            return best.fun - ALLOWED

        if beyond(far) < 0:
            return math.inf
        s = optimize.brentq(beyond, centre, far, xtol=1e-9)
        return u * s / (1 - s)

    premium = share ** (1 / rho) * u * rho * hill / (1 - rho * hill)
    centre = premium / (premium + u)
    half = premium * math.sqrt(ALLOWED * (1 / (1 - rho * hill) ** 2 + hill**2) / k)
    ranges = [[end(deviance, centre / 10), end(deviance, 1)] for deviance in (likelihood, tilting)]
    return np.array([[max(premium - half, 0), premium + half], *ranges])


def _calibrate_a_million(tail_model):
    losses = np.random.default_rng(0).random(1_000_000) ** -0.5
    fitted = calibrate_excess_layer({"loss": losses}, SPEC.replace(tail_model=tail_model))
    assert abs(fitted.result.tail_index - 0.5) < 0.02
    fitted.contract.model_dump_json()


def million_losses():
    for tail_model in ("pareto", "gpd"):
        yield Measurement(
            f"Peak memory to calibrate a million losses, {tail_model}",
            peak_megabytes(_calibrate_a_million, tail_model),
            "MB",
            at_most=500,
            detail="the whole process; simulated losses, automatic threshold",
        )


BENCHMARKS = [gpd_scan, three_intervals, vectorised_roots, million_losses]
