"""Books on a table's own years, where every figure is exact."""

import numpy as np
import pytest

from tailquote import InputError, Terms, settle
from tailquote.portfolio import year_table
from tests.support import shared
from tests.support.portfolio import TEN_YEARS, at, codes, line, model, roll, table, tail_mean

LOW, HIGH = {"limit": 50}, {"attachment": 50}


def test_the_ten_year_book():
    contract = table()
    found = roll(line("low", contract, **LOW), line("high", contract, **HIGH), tail_share=0.2)
    result = found.result
    assert (result.expected_payout, result.cvar, result.cvar_error) == (65, 175, 0)
    assert [(one.cvar_contribution, one.cvar) for one in result.quotes] == [(75, 100), (100, 100)]
    assert (at(result, 5).aggregate, at(result, 5).occurrence) == (150, 100)
    assert [one.return_period for one in result.return_periods] == [2, 5, 10]
    assert (result.years, result.simulated, result.loss_probability) == (10, False, 0.5)
    yearly = [150, 30, 0, 200, 70, 0, 80, 0, 120, 0]
    assert [one.payout for one in result.by_year] == found.table["total"].tolist() == yearly
    assert found.table["high"].tolist() == [50, 0, 0, 150, 0, 0, 30, 0, 20, 0]
    worst = [(one.year, one.payout, one.cvar_contribution) for one in result.worst_events]
    assert worst[:3] == [(4, 200, 100), (1, 100, 50), (7, 80, 0)]
    assert [(one.quote_ids, one.joined_by) for one in result.groups] == [
        (("low", "high"), ("same_contract",))
    ]
    assert codes(found) == {"few_years_in_tail"}


@pytest.mark.parametrize(
    ("calculation", "spec"),
    [
        (1, {"where": [{"column": "SampleId", "op": "=", "value": -1}]}),
        (2, {"where": [{"column": "SampleId", "op": ">", "value": 0}], "sample": "SampleId"}),
    ],
)
def test_layers_that_add_up_to_the_oasis_table_give_its_curves(calculation, spec):
    splt, ept = shared.table("raw/oasis_splt.csv"), shared.table("raw/oasis_ept.csv")
    contract = table(splt, loss="Loss", date="Period", last_year=1000, event="EventId", **spec)
    cuts = [{"limit": 2e5}, {"attachment": 2e5, "limit": 1e6}, {"attachment": 1.2e6}]
    book = [line(str(place), contract, **terms) for place, terms in enumerate(cuts)]
    for kind, name in ((1, "occurrence"), (3, "aggregate")):
        rows = (ept["EPCalc"] == calculation) & (ept["EPType"] == kind)
        result = roll(*book, return_periods=ept["ReturnPeriod"][rows].tolist()).result
        found = [getattr(one, name) for one in reversed(result.return_periods)]
        assert found == pytest.approx(ept["Loss"][rows], rel=1e-6)


def test_annual_terms_shares_and_reinstatements_are_those_of_settling_each_year():
    rng, years = np.random.default_rng(1), 60
    data = {"year": rng.integers(1, years + 1, 300), "loss": 10 * rng.pareto(1.2, 300)}
    data["loss"][0] = 1e17
    contract = table(data, last_year=years, unit=1000)
    covers = [
        {"attachment": 5, "limit": 10, "reinstatements": [1, 0.5], "share": 0.3},
        {"attachment": 5.2, "limit": 40, "aggregate_deductible": 25, "aggregate_limit": 50},
        {"limit": 30, "aggregate_deductible": 20, "reinstatements": [2], "share": 0.5},
        {"attachment": 20, "aggregate_limit": 100},
    ]
    book = [line(str(place), contract, premium=15, **one) for place, one in enumerate(covers)]
    periods = [years / rank for rank in range(1, years)]
    found = roll(*book, tail_share=0.1, return_periods=periods)

    paid, largest, income = np.zeros((4, years)), np.zeros(years), np.full(years, 4 * 15e3)
    for year in np.unique(data["year"]):
        rows = {name: column[data["year"] == year] for name, column in data.items()}
        settled = [settle(contract, Terms(**one), rows) for one in covers]
        paid[:, year - 1] = [1000 * one.payouts.sum() for one in settled]
        largest[year - 1] = 1000 * sum(one.payouts for one in settled).max()
        income[year - 1] += sum(15e3 * one.reinstatement_shares.sum() for one in settled)
    result, total = found.result, paid.sum(axis=0)
    assert np.array([found.table[one.quote_id] for one in book]) == pytest.approx(paid)
    assert [one.occurrence for one in result.return_periods] == pytest.approx(np.sort(largest)[1:])
    assert result.cvar == pytest.approx(tail_mean(total, 0.1))
    assert result.cvar == pytest.approx(sum(one.cvar_contribution for one in result.quotes))
    assert [one.cvar for one in result.quotes] == pytest.approx([tail_mean(p, 0.1) for p in paid])
    assert result.loss_probability == (total > income).mean() != (total > 60e3).mean()
    assert result.expected_loss_ratio == pytest.approx(total.mean() / income.mean())


def test_years_that_tie_share_the_tail_fairly():
    first, second = (
        table({"year": [year], "loss": [loss]}, catalogue="model")
        for year, loss in ((1, 0.1 + 0.2), (2, 0.3))
    )
    result = roll(line("a", first), line("b", second), tail_share=0.1).result
    assert [one.cvar_contribution for one in result.quotes] == pytest.approx([0.15, 0.15])


def test_ids_and_periods_are_shared_within_a_catalogue_and_calendar_years_by_all():
    def book(first_year, catalogues, ids=("A", "B")):
        data = {"year": [first_year] * 2, "loss": [10.0, 1]}
        span = {"first_year": first_year, "last_year": first_year + 9, "event": "id"}
        return [
            line(str(place), table(data | {"id": own}, catalogue=catalogue, **span))
            for place, (catalogue, own) in enumerate(
                zip(catalogues, [("A", "B"), ids], strict=True)
            )
        ]

    def worst_year(*arguments):
        found = roll(*book(*arguments))
        assert not found.result.simulated and "independence_assumed" not in codes(found)
        return at(found.result, 10).aggregate, at(found.result, 10).occurrence

    assert worst_year(1, "mm") == worst_year(2001, "mm") == (22, 20)
    assert worst_year(1, "mm", ("B", "A")) == (22, 11)
    assert worst_year(2001, "mn") == (22, 10)
    apart = roll(*book(1, "mn"), tail_share=0.02)
    assert "independence_assumed" in codes(apart)
    # Both are hit in 1% of years, and one of them in the next 1%.
    assert apart.result.cvar == pytest.approx(16.5, abs=4 * apart.result.cvar_error)


def test_an_events_uncertainty_is_drawn_once_for_all_tables():
    data = {"year": [1, 3], "id": ["A", "B"], "loss": [20.0, 30], "sd": [15, 20], "top": [100] * 2}
    spec = {"event": "id", "deviation": "sd", "exposure": "top", "catalogue": "model"}
    reordered = {name: column[::-1] for name, column in data.items()}
    first, second = table(data, **spec), table(reordered, seed=5, **spec)
    found = roll(line("low", first, limit=25), line("high", second, attachment=25))
    low, high = found.table["low"], found.table["high"]
    assert (low[high > 0] == 25).all() and high.any()
    assert found.table["total"].mean() == pytest.approx(
        5, abs=4 * found.result.expected_payout_error
    )


def test_tables_with_other_spans_keep_their_laws_and_say_so():
    rng = np.random.default_rng(0)
    data = {"year": np.arange(1901, 2021), "loss": rng.gamma(1, 10, 120)}
    whole, late = (table(data, first_year=first, last_year=2020) for first in (1901, 1941))
    found = roll(line("a", whole, dataset="d"), line("b", late, dataset="d"), tail_share=0.1)
    assert found.table["a"].mean() == pytest.approx(data["loss"].mean())
    assert found.table["b"].mean() == pytest.approx(data["loss"][40:].mean())
    assert found.result.cvar == pytest.approx(
        sum(one.cvar for one in found.result.quotes), rel=0.01
    )
    assert {"years_partly_shared", "events_not_matched"} <= codes(found)
    assert [one.payout for one in found.result.by_year] == pytest.approx(2 * data["loss"][40:])


def test_each_candidate_is_added_alone_and_changes_nothing_else():
    contract = table()
    low = line("low", contract, **LOW)
    candidates = [line("high", contract, brokerage=0.2, **HIGH), line("other", model(), limit=5)]
    found = roll(low, candidates=candidates, tail_share=0.2, cost_of_capital=0.1)
    high, other = found.result.candidates
    assert (high.cvar_change, high.cvar_change_error, high.joined_to_book) == (75, 0, True)
    assert high.required_premium == pytest.approx((25 + 7.5) / 0.8)
    assert other.cvar_change == pytest.approx(other.expected_payout, rel=0.05)
    assert not other.joined_to_book and "independence_assumed" in codes(found)
    assert found.result.replace(candidates=()) == roll(low, tail_share=0.2).result
    with pytest.raises(InputError, match="count twice"):
        roll(low, candidates=[low])


def test_units_and_currencies_are_put_into_one_money():
    thousands = TEN_YEARS | {"loss": np.array(TEN_YEARS["loss"]) / 1000}
    book = [
        line("eur", table(thousands, currency="EUR", unit=1000, catalogue="m"), share=0.5),
        line("usd", table(currency="USD", catalogue="m")),
    ]
    result = roll(*book, currency="usd", exchange_rates={"eur": 1.2}, tail_share=0.2).result
    assert (result.cvar, result.premium) == pytest.approx((1.6 * 175, 1.6 * 65))
    unnamed = line("none", table())
    for quotes, spec, code in [
        (book, {}, "currency_needed"),
        (book, {"currency": "USD"}, "exchange_rate_missing"),
        (book, {"currency": "USD", "exchange_rates": {"USD": 0.8}}, "invalid_exchange_rate"),
        ([book[1], unnamed], {"currency": "USD"}, "exchange_rate_missing"),
        ([book[1]], {"candidates": [book[0]]}, "exchange_rate_missing"),
    ]:
        with pytest.raises(InputError) as raised:
            roll(*quotes, **spec)
        assert raised.value.code == code
    assert roll(book[1], unnamed, currency="USD", exchange_rates={"XXX": 2}).result.premium == 195
    assert "currency_assumed" in codes(roll(unnamed, currency="USD"))


def test_a_table_that_is_too_large_keeps_the_worst_years(monkeypatch):
    monkeypatch.setattr(year_table, "MOST_CELLS", 3)
    found = roll(line("all", table()))
    assert (found.table["year"].tolist(), found.table["all"].tolist()) == (
        [1, 4, 9],
        [150, 200, 120],
    )
    assert "year_table_cut" in codes(found)
