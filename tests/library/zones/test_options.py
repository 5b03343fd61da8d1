"""Fairness, pooling, ragged panels and raw yields, checked on the payouts really made."""

import numpy as np
import pytest

from tailquote import Terms, quote
from tailquote.zones import ZoneIndexSpec, calibrate_zone_index
from tests.support.shared import table

PANEL = {"zone": "zone", "period": "year", "loss": "loss", "index": ["dryness"], "folds": 2}
ZONES, YEARS = 8, 40


def unlike_zones(seed=0):
    """The last zone's losses have nothing to do with its index."""
    rng = np.random.default_rng(seed)
    dryness = 0.8 * rng.normal(size=YEARS) + 0.6 * rng.normal(size=(ZONES, YEARS))
    slopes = np.append(rng.uniform(0.5, 1.2, ZONES - 1), 0)[:, None]
    logits = rng.uniform(-4, -2, (ZONES, 1)) + slopes * dryness + rng.normal(0, 0.4, dryness.shape)
    return {
        "zone": np.repeat([f"Z{number}" for number in range(ZONES)], YEARS),
        "year": np.tile(np.arange(1981, 1981 + YEARS), ZONES),
        "dryness": dryness.ravel(),
        "loss": 1 / (1 + np.exp(-logits.ravel())),
    }


def fit(data, **fields):
    return calibrate_zone_index(data, ZoneIndexSpec(**PANEL | fields))


def worst_tenth(values):
    return np.sort(values)[-len(values) // 10 :].mean()


@pytest.mark.parametrize("pooling", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_no_zone_is_worse_off_and_one_with_no_cover_pays_nothing(seed, pooling):
    data = unlike_zones(seed)
    found = fit(data, fairness="every_zone", pooling=pooling, premium_cap=0.05)
    paid, gains = found.contract.pay(data).amounts, []
    for zone in found.result.zones:
        own = data["zone"] == zone.zone
        premium = quote(found.contract, Terms(sums_insured={zone.zone: 1})).premium
        assert paid[own].mean() - 1e-12 <= premium <= 0.05 + 1e-9
        assert paid[own].any() or premium == 0
        kept = worst_tenth(data["loss"][own] + premium - paid[own])
        gains.append(1 - kept / worst_tenth(data["loss"][own]))
        assert zone.gain == pytest.approx(gains[-1], abs=1e-9)
    assert min(gains) >= -1e-9 and min(gains[:-1]) > 0.01


def test_the_default_does_leave_zones_worse_off():
    assert fit(unlike_zones(), premium_cap=0.05).result.in_sample.contract.zones_worse_off > 0


def test_the_order_of_rows_and_the_unit_of_the_index_do_not_matter():
    data, options = unlike_zones(), {"fairness": "every_zone", "pooling": True}
    order = np.random.default_rng(1).permutation(ZONES * YEARS)
    other = {name: values[order] for name, values in data.items()}
    other["dryness"] = 100 * other["dryness"] + 7
    first, second = (fit(one, **options).contract.pay(one).amounts for one in (data, other))
    assert second == pytest.approx(first[order], abs=1e-6)


def test_pooling_beats_the_baseline_on_marsabit():
    columns = {"period": "period", "loss": "mortality", "index": ["ndvi_z"], "folds": 5}
    found = fit(table("marsabit_livestock.csv"), **columns, tail_share=0.25, pooling=True).result
    unseen = found.out_of_sample
    assert unseen.contract.worst_cvar < unseen.baseline.worst_cvar < unseen.no_cover.worst_cvar


def test_a_gap_in_one_zone_costs_the_others_no_period():
    data = unlike_zones()
    data["loss"][[3, YEARS + 5]] = np.nan
    kept, dropped = (fit(data, gaps=gaps).result for gaps in ("keep_periods", "drop_periods"))
    assert [zone.periods_used for zone in kept.zones] == [YEARS - 1] * 2 + [YEARS] * (ZONES - 2)
    assert (kept.period_count, dropped.period_count) == (YEARS, YEARS - 2)


def test_raw_yields_give_the_design_of_their_loss_rates():
    data = unlike_zones()
    years = np.arange(YEARS)
    yields = (100 + 2 * years) * (1 - data["loss"].reshape(ZONES, YEARS))
    trends = np.array([np.polyval(np.polyfit(years, own, 1), years) for own in yields])
    rates = np.maximum(1 - yields / (0.98 * trends), 0)
    raw = fit(data | {"loss": yields.ravel()}, coverage_level=0.98, yield_trend="linear").result
    ready = fit(data | {"loss": rates.ravel()}).result
    assert raw.worst_cvar == pytest.approx(ready.worst_cvar, rel=1e-6)
    assert [zone.guaranteed_yield for zone in raw.zones] == pytest.approx(0.98 * trends[:, -1])
