"""Settling a season, when it is over and while it runs."""

import datetime as dt

import numpy as np
import pytest

from tailquote import InputError, Terms, load_contract, quote, settle
from tests.support.weather import RAIN, between, cover, phase, rainy, rows, warning, without

HISTORY, LATER = rainy(), rainy(2021, 2024, seed=5)
WINTER = {"start": "12-01", "end": "02-29"}
FLOOD = phase([[100, 0], [400, 300]], direction="above", **WINTER)
SEASON = between(LATER, "2023-12-01", "2024-02-29")


def contract_for(*phases, **spec):
    found = cover(HISTORY, *phases, season=2023, **spec)
    return load_contract(found.contract.model_dump_json())


@pytest.fixture(scope="module")
def flood():
    return contract_for(FLOOD, detrend="linear")


def interim(contract, as_of, table=SEASON, **terms):
    found = settle(contract, Terms(**terms), table, as_of=dt.date.fromisoformat(as_of))
    assert not found.payouts.any()
    return found.interim


def test_a_season_pays_on_its_last_day_with_no_trend(flood):
    table = between(LATER, "2022-11-01", "2024-06-30")
    table = rows(table, np.random.default_rng(0).permutation(len(table["date"])))
    paid = flood.pay(table)
    expected = {
        last: pytest.approx(between(LATER, first, last)["rain"].sum() - 100)
        for first, last in (("2022-12-01", "2023-02-28"), ("2023-12-01", "2024-02-29"))
    }
    at = np.flatnonzero(paid.amounts)
    assert dict(zip(map(str, table["date"][at]), paid.amounts[at], strict=True)) == expected
    assert not paid.warnings
    assert settle(flood, Terms(limit=10, share=0.5), table).payouts.sum() == 10


def test_a_quote_pays_its_own_season_alone_and_never_on_no_rows(flood):
    period = flood.fixed_period
    assert (str(period), flood.waiting_days) == (
        "from 2023-12-01 00:00 to 2024-03-01 00:00 UTC",
        14,
    )
    found = settle(flood, Terms(), LATER, period=period)
    assert found.payouts.sum() == pytest.approx(SEASON["rain"].sum() - 100)
    assert warning(found, "rows_outside_period")
    with pytest.raises(InputError, match="2023-12-01 to 2024-02-29"):
        settle(flood, Terms(), HISTORY, period=period)


def test_missing_days_are_refused_by_name(flood):
    table = without(SEASON, "2023-12-01", "2024-01-15")
    table["rain"][3] = np.nan
    with pytest.raises(InputError, match="2023-12-01, 2023-12-05, 2024-01-15") as raised:
        flood.pay(table)
    assert (raised.value.column, raised.value.rows) == ("rain", (4,))
    with pytest.raises(InputError, match="No row lies in a season"):
        flood.pay(between(LATER, "2023-06-01", "2023-06-30"))
    with pytest.raises(InputError, match="2022-01-05"):
        flood.pay(without(between(LATER, "2021-12-01", "2023-03-31"), "2022-01-05"))


def test_a_file_that_cuts_another_season_still_settles(flood):
    for last in ("2023-12-31", "2024-12-31"):
        table = between(LATER, "2023-01-01", last)
        if last < "2024":
            with pytest.raises(InputError, match="`as_of`"):
                flood.pay(table)
        else:
            assert "2022, 2024" in warning(flood.pay(table), "season_not_settled")


def test_a_missing_day_is_filled_from_the_contracts_history_but_a_future_day_is_not():
    contract = contract_for(FLOOD, max_missing_days=2)
    assert "mean value of that calendar day" in " ".join(contract.term_sheet().clauses)
    usual = HISTORY["rain"][[str(day).endswith("01-15") for day in HISTORY["date"]]].mean()
    table = without(SEASON, "2024-01-15")
    paid = contract.pay(table)
    assert paid.amounts.sum() == pytest.approx(table["rain"].sum() + usual - 100)
    assert "2024-01-15" in warning(paid, "days_filled")
    with pytest.raises(InputError, match="`as_of`"):
        contract.pay(without(SEASON, "2024-02-29"))


def test_the_station_is_part_of_the_cover():
    def two(ours, theirs):
        both = {name: np.concatenate([ours[name], theirs[name]]) for name in ours}
        return both | {"station": np.repeat(["A", "B"], len(ours["date"]))}

    where = [
        {"column": "station", "op": "=", "value": "A"},
        {"column": "date", "op": "<", "value": "2015-01-01"},
    ]
    contract = cover(two(HISTORY, rainy(seed=1)), FLOOD, where=where).contract
    owed = pytest.approx(SEASON["rain"].sum() - 100)
    assert contract.pay(two(SEASON, SEASON | {"rain": 0 * SEASON["rain"]})).amounts.sum() == owed
    assert contract.pay(SEASON).amounts.sum() == owed

    named = cover(HISTORY | {"STATION": ["A"] * len(HISTORY["date"])}, FLOOD).contract
    assert warning(named.pay(SEASON | {"STATION": ["B"] * 91}), "other_station")


@pytest.mark.parametrize("factor", [10, 1 / 25.4])
def test_readings_in_another_unit_are_flagged(flood, factor):
    table = SEASON | {"rain": factor * SEASON["rain"]}
    assert warning(flood.pay(table), "index_outside_data")
    assert warning(settle(flood, Terms(), table, as_of=dt.date(2024, 1, 20)), "index_outside_data")


def test_the_outlook_runs_from_the_price_to_the_payout(flood):
    terms = {"attachment": 20, "limit": 150, "share": 0.5}
    before = interim(flood, "2023-11-20", **terms)
    assert (before.season, before.days_left, before.indices) == (2023, 91, (None,))
    assert before.expected_payout == pytest.approx(quote(flood, Terms(**terms)).expected_payout)

    rain = between(SEASON, "2023-12-01", "2024-02-10")["rain"].sum()
    during = interim(flood, "2024-02-10")
    assert (during.indices, during.least_payout) == (
        pytest.approx([rain]),
        pytest.approx(rain - 100),
    )
    assert during.expected_payout == pytest.approx(rain + 19 * 0.4 * 6.4 - 100, rel=0.06)
    assert during == interim(flood, "2024-02-10", between(SEASON, "2023-12-01", "2024-02-10"))

    owed = flood.pay(SEASON).amounts.sum()
    last = interim(flood, "2024-02-29")
    assert (last.days_left, last.least_payout, last.expected_payout) == pytest.approx(
        (0, owed, owed)
    )
    assert settle(flood, Terms(), SEASON, as_of=dt.date(2024, 3, 1)).payouts.sum() == owed


@pytest.mark.parametrize("direction", ["above", "below"])
@pytest.mark.parametrize(
    "fields",
    [
        {"kind": "total"},
        {"kind": "mean"},
        {"kind": "highest"},
        {"kind": "lowest"},
        {"kind": "degree_days", "above": 2},
        {"kind": "days", "above": 1},
        {"kind": "longest_spell", "below": 1},
        {"kind": "highest_total", "days": 3},
    ],
    ids=lambda fields: fields["kind"],
)
def test_the_least_payout_is_what_the_kindest_remaining_weather_pays(fields, direction):
    points = [[0, 0], [1000, 1000]] if direction == "above" else [[1000, 0], [0, 1000]]
    one = phase(points, RAIN | fields, direction=direction, **WINTER)
    contract, later = contract_for(one), SEASON["date"] > np.datetime64("2024-02-01")
    endings = [SEASON | {"rain": np.where(later, rain, SEASON["rain"])} for rain in (0, 1e7)]
    payouts = [contract.pay(table).amounts.sum() for table in endings]
    found = interim(contract, "2024-02-01")
    assert found.least_payout == pytest.approx(min(payouts))
    assert found.least_payout <= found.expected_payout <= max(payouts) + 1e-9


def test_a_finished_phase_is_owed_while_the_next_is_open():
    first = phase([[1000, 40]], start="12-01", end="12-31")
    second = phase([[1000, 25]], start="01-01", end="01-31")
    found = interim(contract_for(first, second), "2024-01-10")
    assert (found.least_payout, found.expected_payout) == (40, pytest.approx(65))


def test_days_missing_before_as_of_are_refused(flood):
    with pytest.raises(InputError, match=r"2024-01-09, 2024-01-10\. .*earlier `as_of`"):
        interim(flood, "2024-01-10", between(SEASON, "2023-12-01", "2024-01-08"))
