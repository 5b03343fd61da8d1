"""Sharp bounds against one linear programme an event, and their growth with the table."""

import numpy as np
from scipy.optimize import linprog

from benchmarks.harness import Measurement, best_time, peak_megabytes
from tailquote.basis_risk import BasisRiskBoundsSpec, basis_risk_bounds
from tailquote.basis_risk.examples import simulated_events
from tailquote.basis_risk.inputs import read_events
from tailquote.basis_risk.solver.moments import unit_moments

WEIGHTS = {"overpayment_weight": 0.8, "shortfall_weight": 1.2}
# A grid cannot reach the library's 1e-8 in any sensible time, so it is asked for less.
ACCURACY = 1e-6


def _by_linprog(curves, moments, points):
    """Both bounds of each event, from a programme over laws on an even grid."""
    shares = np.linspace(0, 1, points)
    values = curves(shares[:, None] + np.zeros(len(curves)))[0]
    powers = shares ** np.arange(len(moments) + 1)[:, None]
    bounds = np.empty((2, len(curves)))
    for i in range(len(curves)):
        for side, sign in enumerate((1, -1)):
            solved = linprog(
                sign * values[:, i],
                A_eq=powers,
                b_eq=[1, *moments[:, i]],
                options={"presolve": False},
            )
            bounds[side, i] = sign * solved.fun
    return bounds


def _race(kind):
    data = simulated_events(1000)
    spec = BasisRiskBoundsSpec(penalty={"kind": kind} | WEIGHTS, orders=[4])
    ours, analysis = best_time(lambda: basis_risk_bounds(data, spec))
    sharp = np.array([analysis.table["sharp_lower_4"], analysis.table["sharp_upper_4"]])
    events = read_events(data, spec)
    curves, moments = (
        events.curves(spec.penalty, events.payout),
        unit_moments(events.exposure.canonical),
    )

    def error(bounds):
        return np.abs(bounds / sharp[:, : bounds.shape[1]] - 1).mean()

    first, points = np.arange(40), 64
    while error(_by_linprog(curves[first], moments[:, first], points)) > 0.8 * ACCURACY:
        points = int(points * 1.25)
    theirs, bounds = best_time(lambda: _by_linprog(curves, moments, points), repeats=1)
    assert error(bounds) < ACCURACY, error(bounds)
    return Measurement(
        f"Sharp bounds against `linprog`, {kind} penalty",
        theirs / ours,
        "×",
        at_least=20,
        detail=f"1,000 simulated events, order 4: {ours:.2f} s against {theirs:.1f} s on "
        f"{points} points, which agree to {error(bounds):.0e}",
    )


def against_linprog():
    for kind in ("linear", "power", "exponential"):
        yield _race(kind)


def _analyse(data):
    reports = []
    spec = BasisRiskBoundsSpec(penalty=WEIGHTS)
    basis_risk_bounds(data, spec, progress=reports.append)
    return reports


def growth():
    small, large = simulated_events(10_000), simulated_events(100_000)
    short, _ = best_time(lambda: _analyse(small), repeats=2)
    long, reports = best_time(lambda: _analyse(large), repeats=2)
    assert reports == sorted(reports) and reports[-1] == 1
    yield Measurement(
        "100,000 events against 10,000",
        long / short,
        "×",
        at_most=12,
        detail=f"Orders 2 to 4: {long:.1f} s against {short:.2f} s; progress {len(reports)} times",
    )
    yield Measurement(
        "Memory for 100,000 events", peak_megabytes(_analyse, large), "MB", at_most=2000
    )


BENCHMARKS = (against_linprog, growth)
