"""The paper's figures, and the reference values."""

import numpy as np
import pytest
from pytest import approx

from benchmarks.studies.basis_risk import PRINTED, paper_table
from tests.support.basis_risk import WEIGHTS, analyse, expected_cost, rows
from tests.support.shared import reference, table

UNIFORM = {"exposure_law": "scaled_beta", "shape_u": 1, "shape_v": 1}


@pytest.mark.parametrize("kind", ["linear", "power", "exponential"])
@pytest.mark.parametrize("dropped", [(), ("m1", "m2", "m3"), ("payout", "critical_level")])
def test_reference_values(kind, dropped):
    wanted = reference("basis_risk")["penalties"][kind]
    data = {k: v for k, v in table("basis_risk_events.csv").items() if k not in dropped}
    result = analyse(data, penalty={"kind": kind} | WEIGHTS).result
    assert [one.order for one in result.bounds] == list(range(2, 7 if "m1" in dropped else 5))
    assert result.expected == approx(wanted["expected"], rel=1e-8)
    for one in result.bounds[:3]:
        published = [one.s_convex.lower, one.s_convex.upper]
        assert published == approx(wanted["s_convex"][str(one.order)], rel=1e-8)
        assert [one.sharp.lower, one.sharp.upper] == approx(wanted["sharp"][str(one.order)], 1e-6)
        assert one.s_convex_guaranteed == (kind != "exponential" or one.order == 2)


def test_table_1():
    data = rows(UNIFORM | {"payout": 2})
    beta, free = (analyse(data, orders=[2], beta_unimodal=flag).result for flag in (True, False))
    inner, outer = beta.bounds[0].s_convex, free.bounds[0].s_convex
    found = [outer.lower, inner.lower, beta.expected, inner.upper, outer.upper]
    assert found == approx([1.3333, 1.4084, 1.9981, 3.3361, 4], abs=5e-5)
    assert free.expected == beta.expected


@pytest.mark.parametrize(("factor", "kind"), list(PRINTED))
def test_tables_2_to_5(factor, kind):
    ours = paper_table(table("basis_risk_events.csv"), factor, kind)
    bounds = [0, 1, 2, 4, 5, 6]
    assert np.array(ours)[bounds] == approx(np.array(PRINTED[factor, kind])[bounds], rel=0.02)


def test_the_published_exponential_bound_fails_and_the_sharp_one_holds():
    penalty = {"kind": "exponential", "kappa": 0.05} | WEIGHTS
    event = {"alpha": 8, "beta": 1, "m1": 5, "m2": 100 / 3, "payout": 2, "critical_level": 1}
    found = analyse(rows(event), penalty=penalty)
    second, third = found.result.bounds
    assert second.s_convex_guaranteed and not third.s_convex_guaranteed
    assert "s_convex_not_guaranteed" in {notice.code for notice in found.warnings}
    assert third.s_convex.lower == approx(3.0760, abs=5e-5)

    law = found.result.largest_events[0].best_case
    values, weights = np.array(law.values), np.array(law.probabilities)
    assert [weights @ values**k for k in range(3)] == approx([1, 5, 100 / 3], rel=1e-12)
    attained = weights @ expected_cost(values, 8, 1, 2, 1, penalty)
    assert attained == approx(3.0470, abs=5e-5)
    assert third.sharp.lower <= attained < third.s_convex.lower


def test_the_power_penalty_is_guaranteed_up_to_one_order_above_its_power():
    found = analyse(rows(UNIFORM), penalty={"kind": "power", "power": 3}).result
    assert [one.s_convex_guaranteed for one in found.bounds] == [True, True, True, False, False]
