"""The averaged law, and bounds on the index."""

import numpy as np
import pytest
from scipy import stats

from tailquote import InputError, Terms, load_contract, quote
from tests.support.index_trigger import codes, linear, step, trigger

RAIN = {"direction": "below", "one_per_period": True, "bounds": [0, None]}


def storms(shape, size=200, seed=0):
    return {"index": stats.genpareto(shape, 60, 20).rvs(size, random_state=seed)}


def winters(size=60):
    """Wet enough that none comes near to zero."""
    return {"index": np.random.default_rng(4).gamma(4, 75, size).round(1)}


def averaged(data, payout, **spec):
    return trigger(data, payout=payout, index_law="averaged", **spec)


@pytest.mark.parametrize("shape", [-0.3, 0.3])
def test_the_chances_are_those_of_a_plain_sum_over_shapes_and_scales(shape):
    data, levels = storms(shape), np.array([95.0, 115, 150])
    found = averaged(data, step(*zip(levels, (1, 2, 3), strict=True)), threshold=80.0).result
    excesses = data["index"][data["index"] > 80] - 80
    shapes = np.arange(-0.995, 2, 0.01)[:, None, None]
    scales = np.geomspace(2, 100, 150)[None, :, None]
    logs = stats.genpareto.logpdf(excesses, shapes, scale=scales).sum(axis=2, keepdims=True)
    weights = np.exp(logs - logs.max()) * stats.t.pdf(shapes / 0.3, 3)
    endless = weights * (shapes > 0)
    weights = len(excesses) * weights / weights.sum() + endless / endless.sum()
    reach = (weights * stats.genpareto.sf(levels - 80, shapes, scale=scales)).sum(axis=(0, 1))
    expected = reach / weights.sum() * len(excesses) / 200
    assert [point.probability for point in found.points] == pytest.approx(expected, rel=0.03)
    bounded = (weights * (shapes < 0)).sum() / weights.sum()
    assert found.tail_fit.bounded_weight == pytest.approx(bounded, abs=0.01)


def test_a_remote_step_on_a_tail_with_an_end_is_covered():
    """The `fitted` law covers a quarter of these. `benchmarks.studies.index_trigger` has more."""
    payout, covered = step([stats.genpareto(-0.2, 60, 20).isf(0.001), 1]), 0
    for seed in range(40):
        interval = averaged(storms(-0.2, seed=seed), payout).result.premium_interval
        covered += interval.lower <= 0.001 <= (interval.upper or np.inf)
    assert covered >= 32


@pytest.mark.parametrize("bounds", [None, [0, 3]])
def test_no_step_is_free_however_sharply_the_rows_end(bounds):
    data = {"index": np.random.default_rng(0).random(5000)}
    found = averaged(data, step([1.05, 1], [1.5, 2], [2.9, 3]), bounds=bounds)
    chances = [point.probability for point in found.result.points]
    assert 1 / 5000 > chances[0] > chances[1] > chances[2] > 0
    assert found.result.premium_interval.upper is None
    assert "interval_unbounded" in codes(quote(found.contract))


@pytest.mark.parametrize("law", ["fitted", "averaged"])
def test_a_bound_makes_a_rainless_winter_remote(law):
    spec = RAIN | {"payout": step([20, 1], [0, 2], [-1, 3]), "index_law": law}
    loose = trigger(winters(), **spec | {"bounds": None, "index_law": "fitted"}).result
    found = trigger(winters(), **spec)
    dry, rainless, negative = found.result.points
    assert loose.points[1].return_period < 300
    assert 10_000 < rainless.return_period < np.inf
    assert dry.probability > rainless.probability > negative.probability == 0
    assert found.contract.most_payable == found.contract.law.upper_bound == 2
    assert {"bound_never_reached", "point_beyond_bounds"} <= set(codes(found))


@pytest.mark.parametrize("law", ["empirical", "fitted", "averaged"])
@pytest.mark.parametrize("rainless", [1, 24])
def test_the_mass_on_a_bound_is_kept(law, rainless):
    data = {"index": np.append(np.zeros(rainless), winters(60 - rainless)["index"] / 20)}
    found = trigger(data, payout=step([0, 100]), index_law=law, **RAIN)
    interval = found.result.premium_interval
    assert found.result.premium == pytest.approx(100 * rainless / 60)
    assert interval.lower < found.result.premium < interval.upper
    assert not {"bound_never_reached", "index_rounded"} & set(codes(found))


def test_a_distant_bound_changes_nothing():
    prices = [averaged(storms(0.1), step([250, 1]), bounds=b).result for b in (None, [0, 1e7])]
    assert prices[1].premium == pytest.approx(prices[0].premium, rel=1e-3)


@pytest.mark.parametrize("bounds", [None, {"upper": 400}])
def test_layers_add_up_and_the_stored_contract_agrees(bounds):
    found = averaged(storms(0), linear([70, 0], [120, 10], [500, 90]), bounds=bounds, years=100)
    contract = load_contract(found.contract.model_dump_json())
    parts = [quote(contract, Terms(attachment=a, limit=b)) for a, b in ((0, 4), (4, 16), (20, 70))]
    assert sum(part.premium for part in parts) == pytest.approx(found.result.premium)
    assert all(part.interval.lower < part.premium < part.interval.upper for part in parts)
    assert quote(contract).interval == found.result.premium_interval


def test_the_price_is_the_same_in_any_unit_direction_and_order():
    index, points = storms(0)["index"], np.array([[90.0, 0], [200, 10]])
    plain = averaged({"index": index}, linear(*points.tolist()), bounds=[0, 300], years=50).result
    turned = averaged(
        {"index": -1000 * index[::-1]},
        linear(*(points * [-1000, 1]).tolist()),
        direction="below",
        bounds=[-300_000, 0],
        years=50,
    ).result
    assert turned.premium == pytest.approx(plain.premium)
    assert turned.premium_interval.upper == pytest.approx(plain.premium_interval.upper, rel=1e-4)


def test_a_fitted_table_keeps_its_budget():
    data = storms(0, 80)
    data["loss"] = np.maximum(data["index"] - 75, 0)
    fit = {"kind": "linear", "point_count": 2, "premium_budget": 5}
    found = trigger(data, loss="loss", fit=fit, index_law="averaged", bounds=[0, 250])
    assert 4.999 < quote(found.contract).premium <= 5


def test_a_value_outside_the_bounds_is_refused():
    with pytest.raises(InputError, match=r"at least 0, and is not: row 2") as refusal:
        trigger({"index": [5, -1, 7]}, payout=step([6, 1]), **RAIN)
    assert refusal.value.code == "index_outside_bounds"
    contract = trigger({"index": [5, 0, 7]}, payout=step([6, 1]), **RAIN).contract
    assert "index is at least 0" in contract.term_sheet().clauses[-1]
    with pytest.raises(InputError, match="row 1"):
        contract.pay({"index": [-3.0]})
    for bounds in ([3, 1], [0]):
        with pytest.raises(ValueError, match="bounds"):
            trigger({"index": [2]}, payout=step([6, 1]), bounds=bounds)
