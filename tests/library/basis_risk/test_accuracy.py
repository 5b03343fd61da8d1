"""Extreme shapes and amounts, against high-precision arithmetic."""

import mpmath as mp
import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from tailquote import InputError
from tailquote.basis_risk.solver.damage import Damage
from tests.support.basis_risk import PENALTIES, analyse, exact_excess, expected_cost, rows
from tests.support.shared import table


@pytest.mark.parametrize(
    ("penalty", "severe"),
    [
        ({"kind": "linear"}, None),
        ({"kind": "power"}, lambda x: x**4),
        ({"kind": "exponential", "kappa": 1e-9}, lambda x: mp.expm1(1e-9 * x)),
    ],
)
def test_a_catastrophe_table_agrees_with_high_precision(penalty, severe):
    data = table("raw/rms_style_elt.csv")
    analysis = analyse(data, exposure_range=0.2, penalty=penalty)
    found = analysis.table
    assert analysis.result.rows_used == 6049
    assert analysis.result.expected_loss == approx(6_126_505.99, abs=0.01)
    assert np.isfinite(found["sharp_upper_2"]).all()
    assert ((found["sharp_lower_2"] > 0) & (found["sharp_lower_2"] <= found["sharp_upper_2"])).all()

    mean = data["mean"] / data["exp"]
    size = mean * (1 - mean) / ((data["sdevi"] + data["sdevc"]) / data["exp"]) ** 2 - 1
    for i in (0, np.argmin(mean * size), np.argmax(size)):
        shapes, paid = (mean[i] * size[i], (1 - mean[i]) * size[i]), data["mean"][i]
        low, middle, high = (
            2 * exact_excess(lambda x: x, y, *shapes, paid)
            + (paid - mean[i] * y)
            + (exact_excess(severe, y, *shapes, 1.2 * paid) if severe else 0)
            for y in data["exp"][i] * np.array([0.8, 1, 1.2])
        )
        assert found["sharp_lower_2"][i] == approx(middle, rel=1e-9)
        assert found["sharp_upper_2"][i] == approx((low + high) / 2, rel=1e-9)


def test_an_exponential_penalty_that_overflows_is_refused_with_a_kappa_that_works():
    data = rows({"exposure_min": 8e9, "exposure_max": 1.2e10, "m1": 1e10})
    with pytest.raises(InputError, match="`kappa`") as refused:
        analyse(data, penalty={"kind": "exponential"})
    assert (refused.value.code, refused.value.rows) == ("penalty_overflows", (1,))
    advised = float(refused.value.detail.split("below ")[1].split(",")[0])
    sharp = analyse(data, penalty={"kind": "exponential", "kappa": advised}).result.bounds[0].sharp
    assert 0 < sharp.lower < sharp.upper < np.inf


@pytest.mark.parametrize(
    ("alpha", "beta", "t"),
    [
        (4, 2, 1 - 1e-6),
        (0.5, 0.3, 0.999),
        (0.001, 700, 0.05),
        (0.001, 700, 1e-9),
        (30, 900, 0.2),
        (2000, 1000, 0.7),
        (8, 1, 0.3),
    ],
)
@pytest.mark.parametrize("power", [1, 4, 10])
def test_partial_moments_do_not_cancel(alpha, beta, t, power):
    with mp.workdps(40):
        a, b, cut = mp.mpf(alpha), mp.mpf(beta), mp.mpf(t)
        series = mp.hyp2f1(1 - a, b, b + power + 1, 1 - cut, maxprec=200_000, maxterms=10**6)
        exact = float((1 - cut) ** (b + power) * mp.beta(b, power + 1) / mp.beta(a, b) * series)
    damage = Damage.of(*np.array([[alpha], [beta], [alpha / (alpha + beta)]], dtype=float))
    at = np.array([t])
    moment = damage.excess_moments(at, power, damage.survival(at))[1][0]
    assert moment == approx(exact, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("alpha", "beta", "t", "rate"),
    [(2, 3, 0.5, 1e-9), (2, 3, 0.9, 500), (0.001, 200, 0.001, 550), (8, 1, 0.999, 2)],
)
def test_the_exponential_series_holds_at_any_rate(alpha, beta, t, rate):
    damage = Damage.of(*np.array([[alpha], [beta], [alpha / (alpha + beta)]], dtype=float))
    at = np.array([t])
    growth = damage.excess_growth(at, np.array([float(rate)]), damage.survival(at))[0][0]
    exact = exact_excess(lambda x: mp.expm1(rate * x), 1, alpha, beta, t)
    assert growth == approx(exact, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("name", "u", "v", "law"),
    [
        ("scaled_beta", 0.2, 0.4, stats.beta(0.2, 0.4, 2, 28)),
        ("scaled_beta", 4000, 9000, stats.beta(4000, 9000, 2, 28)),
        ("truncated_pareto", -1, None, stats.uniform(2, 28)),
        ("truncated_pareto", 0, None, stats.loguniform(2, 30)),
        ("truncated_pareto", 2, None, stats.truncpareto(2, 15, scale=2)),
        ("truncated_pareto", 40, None, stats.truncpareto(40, 15, scale=2)),
    ],
)
def test_expected_is_the_mean_under_the_law_and_lies_within_every_bound(name, u, v, law):
    event = {"exposure_law": name, "shape_u": u, "shape_v": v, "exposure_min": 2}
    event |= {"exposure_max": 30, "payout": 0.7 * law.mean(), "critical_level": 0.1}
    result = analyse(rows(event), penalty=PENALTIES[1], orders=[2, 6, 9]).result
    exact = integrate.tanhsinh(
        lambda p: expected_cost(law.ppf(p), 4, 2, event["payout"], 0.1, PENALTIES[1]),
        0,
        1,
        minlevel=8,
    )
    assert result.expected == approx(exact.integral, rel=1e-7)
    assert result.expected_loss == approx(law.mean() * 2 / 3, rel=1e-10)
    for one in result.bounds:
        assert one.sharp.lower <= result.expected <= one.sharp.upper
