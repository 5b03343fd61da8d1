"""Properties of the sharp bounds, on random laws."""

from functools import cache

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval
from pytest import approx
from scipy.optimize import linprog

from tailquote.basis_risk import BasisRiskBoundsSpec, basis_risk_bounds
from tailquote.basis_risk.examples import simulated_events
from tailquote.basis_risk.inputs import read_events
from tailquote.basis_risk.solver.bounds import event_bounds
from tests.support.basis_risk import PENALTIES, analyse, cost, expected_cost, random_events, rows

DATA, VALUES, WEIGHTS = random_events(1, 80)
ORDERS = range(2, 7)
every_case = pytest.mark.parametrize(
    ("kind", "unimodal"), [(kind, flag) for kind in range(3) for flag in (True, False)]
)


@cache
def solved(kind, unimodal):
    return analyse(DATA, penalty=PENALTIES[kind], beta_unimodal=unimodal)


def curve(y, kind, unimodal=True, at=slice(None)):
    alpha, beta, payout, level = (
        DATA[k][at] for k in ("alpha", "beta", "payout", "critical_level")
    )
    if unimodal:
        return expected_cost(y, alpha, beta, payout, level, PENALTIES[kind])
    return cost(y - payout, level, PENALTIES[kind])


def moment(k, unimodal):
    size = DATA["alpha"] + DATA["beta"]
    damage = np.prod([(DATA["alpha"] + j) / (size + j) for j in range(k)], axis=0)
    return (WEIGHTS * VALUES**k).sum(axis=0) * (1 if unimodal else damage)


@every_case
def test_a_law_with_the_moments_lies_within_bounds_that_nest(kind, unimodal):
    found = solved(kind, unimodal).table
    chain = [found[f"sharp_lower_{s}"] for s in ORDERS]
    chain += [found[f"sharp_upper_{s}"] for s in reversed(ORDERS)]
    assert (np.diff(chain, axis=0) >= 0).all()
    true = (WEIGHTS * curve(VALUES, kind)).sum(axis=0)
    assert (chain[4] <= true * (1 + 1e-10)).all() and (true <= chain[5] * (1 + 1e-10)).all()


@every_case
def test_the_worst_law_has_the_moments_and_attains_the_bound(kind, unimodal):
    found = solved(kind, unimodal).table
    values = np.array([found[f"worst_value_{k}"] for k in range(1, 7)])
    weights = np.array([found[f"worst_probability_{k}"] for k in range(1, 7)])
    assert (weights >= 0).all() and (values <= DATA["exposure_max"]).all()
    assert (values >= DATA["exposure_min"] * unimodal).all()
    for k in range(6):
        assert (weights * values**k).sum(axis=0) == approx(moment(k, unimodal), rel=1e-9)
    attained = (weights * curve(values, kind, unimodal)).sum(axis=0)
    assert attained == approx(found["sharp_upper_6"], rel=3e-8)


@every_case
def test_sharp_lies_within_s_convex_wherever_that_is_guaranteed(kind, unimodal):
    analysis = solved(kind, unimodal)
    found = analysis.table
    for s in (one.order for one in analysis.result.bounds if one.s_convex_guaranteed):
        assert (found[f"s_convex_lower_{s}"] <= found[f"sharp_lower_{s}"] * (1 + 3e-8)).all()
        assert (found[f"sharp_upper_{s}"] <= found[f"s_convex_upper_{s}"] * (1 + 3e-8)).all()


@every_case
def test_the_certificate_proves_the_bound(kind, unimodal):
    shares = np.linspace(0, 1, 501)
    for event in solved(kind, unimodal).result.largest_events:
        span = event.high - event.low
        g = curve(event.low + span * shares, kind, unimodal, event.row - 1)
        for sign, side in ((1, event.worst_case), (-1, event.best_case)):
            rounding = 1e-12 * np.abs(side.certificate).sum()
            assert (sign * (polyval(shares, side.certificate) - g)).min() > -rounding
            at = (np.array(side.values) - event.low) / span
            assert polyval(at, side.certificate) @ side.probabilities == approx(side.bound, 1e-9)


@pytest.mark.parametrize("kind", range(3))
def test_a_general_solver_finds_the_same_bounds(kind):
    found = solved(kind, True).table
    for i in range(3):
        low, span = DATA["exposure_min"][i], DATA["exposure_max"][i] - DATA["exposure_min"][i]
        kinks = (DATA["payout"][i] + np.array([0, DATA["critical_level"][i]]) - low) / span
        shares = np.r_[np.linspace(0, 1, 1001), kinks.clip(0, 1)]
        g, powers = curve(low + span * shares, kind, at=i), np.arange(5)[:, None]
        moments = ((VALUES[:, i] - low) / span) ** powers @ WEIGHTS[:, i]
        for sign, side in ((1, "lower"), (-1, "upper")):
            best = sign * linprog(sign * g, A_eq=shares**powers, b_eq=moments).fun
            assert best == approx(found[f"sharp_{side}_5"][i], rel=2e-5)


@pytest.mark.parametrize("unimodal", [True, False])
@pytest.mark.parametrize("penalty", [{}, {"kind": "exponential", "kappa": 3.0}])
def test_certificates_hold_for_narrow_laws_and_extreme_shapes(penalty, unimodal):
    rng = np.random.default_rng(0)
    data, _, _ = random_events(2, 60, moments=0)
    data["alpha"], data["beta"] = np.exp(rng.uniform(np.log(0.02), np.log(3000), (2, 60)))
    del data["payout"], data["critical_level"]
    data["exposure_law"] = np.full(60, "scaled_beta", dtype=object)
    data["shape_u"], data["shape_v"] = np.exp(rng.uniform(np.log(0.3), np.log(200), (2, 60)))
    spec = BasisRiskBoundsSpec(penalty=penalty, beta_unimodal=unimodal, orders=[6])
    events = read_events(data, spec)
    curves, canonical = events.problem(spec.penalty, events.payout, beta_unimodal=unimodal)
    found = event_bounds(curves, canonical, [6])
    shares = np.r_[np.linspace(0, 1, 200), np.geomspace(1e-6, 1, 100)][:, None] + np.zeros(60)
    for side, sign in ((found["lower"], -1), (found["upper"], 1)):
        assert (side.gap <= 1e-7 * side.sharp + 1e-11 * events.payout).all()
        room = sign * (polyval(shares, side.polynomial, tensor=False) - curves(shares)[0])
        rounding = 1e-12 * polyval(shares, np.abs(side.polynomial), tensor=False)
        assert (room >= -rounding - 1e-9 * side.sharp[0]).all()


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_linear_bounds_follow_the_unit_of_money(unit):
    money = ("exposure_min", "exposure_max", "payout", "critical_level")
    data = DATA | {k: DATA[k] * unit for k in money}
    data |= {f"m{k}": DATA[f"m{k}"] * unit**k for k in range(1, 6)}
    scaled = analyse(data, penalty=PENALTIES[0]).result
    for one, other in zip(scaled.bounds, solved(0, True).result.bounds, strict=True):
        assert one.sharp.lower / unit == approx(other.sharp.lower, rel=1e-8)
        assert one.sharp.upper / unit == approx(other.sharp.upper, rel=1e-8)


def test_the_order_of_the_rows_does_not_matter():
    backwards = analyse({k: v[::-1] for k, v in DATA.items()}, penalty=PENALTIES[0]).result
    forwards = solved(0, True).result
    assert backwards.bounds == forwards.bounds
    assert [e.event for e in backwards.largest_events] == [e.event for e in forwards.largest_events]


@pytest.mark.parametrize(("low", "high"), [(0, 10), (8e9, 1.2e10)])
@pytest.mark.parametrize(
    ("shares", "weights"),
    [([0], [1]), ([1], [1]), ([0.3], [1]), ([0, 1], [0.3, 0.7]), ([0, 0.6], [0.5, 0.5])],
)
def test_moments_on_the_boundary_have_one_law(shares, weights, low, high):
    values = low + (high - low) * np.array(shares)
    event = {f"m{k}": float(f"{weights @ values**k:.14g}") for k in range(1, 6)}
    event |= {"exposure_min": low, "exposure_max": high, "payout": high / 4}
    last = analyse(rows(event), penalty=PENALTIES[0]).result.bounds[-1].sharp
    only = weights @ expected_cost(values, 4, 2, high / 4, 0, PENALTIES[0])
    assert last.lower <= last.upper and [last.lower, last.upper] == approx([only, only], rel=1e-7)


@pytest.mark.parametrize("exposure", [0, 7])
@pytest.mark.parametrize(
    "given", [{"m1": 1, "m2": 1}, {"exposure_law": "truncated_pareto", "shape_u": 2}]
)
def test_a_range_of_one_point_has_one_law(exposure, given):
    event = given | {f"m{k}": exposure**k for k in (1, 2) if "m1" in given}
    event |= {"exposure_min": exposure, "exposure_max": exposure, "payout": 2, "critical_level": 1}
    only = float(expected_cost(exposure, 4, 2, 2, 1, PENALTIES[1]))
    for one in analyse(rows(event), penalty=PENALTIES[1]).result.bounds:
        assert [*dict(one.sharp).values(), *dict(one.s_convex).values()] == approx([only] * 4)
    free = analyse(rows(event), penalty=PENALTIES[1], beta_unimodal=False).result.bounds[-1].sharp
    assert free.lower <= only * (1 + 1e-12) and only <= free.upper * (1 + 1e-12)


def test_progress_rises_to_one():
    seen = []
    basis_risk_bounds(simulated_events(2500), BasisRiskBoundsSpec(orders=[2]), progress=seen.append)
    assert len(seen) > 2 and seen == sorted(seen) and seen[-1] == 1
