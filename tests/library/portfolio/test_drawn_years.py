"""Books whose years are drawn: each quote keeps its law, and they are hit together."""

from functools import cache

import numpy as np
import pytest

from tailquote import InputError, Terms, quote
from tailquote.excess_layer import ExcessLayerSpec, calibrate_excess_layer
from tailquote.models import EventTableSpec, calibrate_event_table
from tailquote.portfolio import BookQuote
from tailquote.pricing.pricer import Pricing
from tailquote.registry import methods
from tests.support import shared
from tests.support.portfolio import at, check_alone, codes, line, model, roll, tail_mean

CALIBRATIONS = [name for name, method in methods().items() if method.contract]


@cache
def example(name, **changes):
    method = methods()[name]
    inputs = {"data": method.example.data()} if method.example.data else {}
    return method.run(spec=method.spec(**(dict(method.example.spec) | changes)), **inputs).contract


def exact_cvar(contract, terms):
    return terms.share * Pricing.of(contract, terms).fitted().cvar(0.01).value


@pytest.mark.parametrize("name", CALIBRATIONS)
def test_a_book_of_one_quote_is_that_quote(name):
    contract = example(name)
    rate = {"events_per_year": 3} if contract.frequency.basis == "per_event" else {}
    size = quote(contract, Terms(**rate)).return_periods[3].payout
    layer = {"attachment": contract.default_attachment + size / 20, "limit": size / 4}
    annual = {"aggregate_deductible": size / 50, "reinstatements": [1], "share": 0.4}
    for terms in (Terms(**rate), Terms(**rate, **layer, **annual)):
        found, price = roll(BookQuote("only", contract, terms)), quote(contract, terms)
        result, unit = found.result, contract.unit
        check_alone(result.model_dump(), price.model_dump(), unit)
        error = 4 * result.expected_payout_error
        assert found.table["only"].mean() == pytest.approx(unit * price.expected_payout, abs=error)
        cvar = unit * exact_cvar(contract, terms)
        assert result.cvar == pytest.approx(cvar, abs=4 * result.cvar_error + 1e-6 * cvar)
        assert result.quotes[0].cvar_contribution == pytest.approx(result.quotes[0].cvar)
        assert "mean_differs_from_price" not in codes(found)


def test_a_swap_keeps_the_years_in_which_it_is_paid():
    contract = example("ruin_reinsurance", cover="derivative")
    found = roll(line("swap", contract))
    paid, price = found.table["swap"], quote(contract)
    assert paid.min() < 0
    error = 4 * found.result.expected_payout_error
    assert paid.mean() == pytest.approx(contract.unit * price.expected_payout, abs=error)


def test_a_tower_adds_up_with_clustered_years():
    contract = model(dispersion=3)
    low, high = line("a", contract, attachment=15, limit=10), line("b", contract, attachment=25)
    result = roll(low, high).result
    check_alone(result.model_dump(), quote(contract, Terms(attachment=15)).model_dump())
    assert roll(high, low).result.cvar == result.cvar != roll(low, high, seed=1).result.cvar


def test_another_frequency_sees_some_of_the_same_events_and_keeps_its_own_law():
    contract = model(dispersion=2)
    found = roll(line("own", contract), line("less", contract, events_per_year=0.5))
    own, less = found.table["own"], found.table["less"]
    for paid, terms in ((own, Terms()), (less, Terms(events_per_year=0.5))):
        price = quote(contract, terms)
        assert (paid > 0).mean() == pytest.approx(price.attachment_probability, abs=0.012)
        assert paid.mean() == pytest.approx(price.expected_payout, rel=0.05)
    assert np.corrcoef(own, less)[0, 1] > 0.55


def test_strangers_are_independent_unless_a_correlation_is_stated():
    book = [line(name, model(), limit=50) for name in "ab"]
    found = roll(*book)
    both = exact_cvar(model(events_per_year=4), Terms(limit=50))
    assert found.result.cvar == pytest.approx(both, abs=4 * found.result.cvar_error)
    assert codes(found) == {"independence_assumed"} and len(found.result.groups) == 2
    half, full = (roll(*book, correlation=one).result for one in (0.5, 1))
    assert found.result.cvar < half.cvar < full.cvar
    assert full.cvar == pytest.approx(sum(one.cvar for one in full.quotes))


def test_the_stated_errors_cover_the_spread_between_seeds():
    book = [line(name, model(), attachment=15, limit=80) for name in "ab"]
    runs = [roll(*book, simulated_years=4000, seed=seed).result for seed in range(25)]
    for rows, name in ((runs, "cvar"), ([at(one, 200) for one in runs], "aggregate")):
        spread = np.std([getattr(row, name) for row in rows])
        assert 0.4 < spread / np.mean([getattr(row, f"{name}_error") for row in rows]) < 1.3


def test_an_unlimited_heavy_tail_is_not_understated():
    contract = model(severity={"kind": "pareto", "minimum": 1, "shape": 1.15})
    runs = [roll(line("a", contract), seed=seed) for seed in range(3)]
    cvars = [one.result.cvar for one in runs]
    assert cvars == pytest.approx([exact_cvar(contract, Terms())] * 3, rel=0.03)
    assert "unlimited_heavy_tail" in codes(runs[0])


def test_a_busy_contract_draws_fewer_years_and_says_so(monkeypatch):
    monkeypatch.setattr("tailquote.portfolio.events.drawing._MOST_EVENTS", 100_000)
    busy = model(events_per_year=200)
    found = roll(line("a", busy), line("b", model()))
    assert "fewer_years_drawn" in codes(found)
    error = 4 * found.result.expected_payout_error
    assert found.table["a"].mean() == pytest.approx(quote(busy).expected_payout, abs=error)
    with pytest.raises(InputError, match="events a year"):
        roll(line("a", model(events_per_year=1e6)))


def test_quotes_with_no_year_or_no_payout_or_another_mean_are_named():
    bare = line("bare", model(events_per_year=None))
    remote = line("remote", model(), attachment=1e7, limit=1e6)
    found = roll(bare, remote, BookQuote("stale", model(), expected_payout=30))
    assert [one.quote_id for one in found.result.left_out] == ["bare"]
    said = {notice.code: notice.message for notice in found.warnings}
    assert "bare" in said["quotes_left_out"] and "remote" in said["quote_never_pays"]
    assert "stale" in said["mean_differs_from_price"]
    with pytest.raises(InputError, match="bare"):
        roll(bare)


def test_rate_tables_of_one_catalogue_share_events_and_their_uncertainty():
    def contract(ids, catalogue):
        data = {"id": ids, "rate": [0.1] * 2, "loss": [20.0] * 2, "sd": [15] * 2, "top": [100] * 2}
        columns = {"loss": "loss", "rate": "rate", "deviation": "sd", "exposure": "top"}
        spec = EventTableSpec(event="id", catalogue=catalogue, **columns)
        return calibrate_event_table(data, spec).contract

    def correlation(ids, catalogue):
        found = roll(line("a", contract(["A", "B"], "m")), line("b", contract(ids, catalogue)))
        assert {one.name for one in found.result.worst_events} == {"A", "B", *ids}
        return np.corrcoef(found.table["a"], found.table["b"])[0, 1]

    assert correlation(["B", "A"], "m") == pytest.approx(1)
    assert correlation(["B", "C"], "m") == pytest.approx(0.5, abs=0.05)
    assert correlation(["A", "B"], "other") == pytest.approx(0, abs=0.03)


@pytest.mark.parametrize("second_is_dated", [True, False])
@pytest.mark.parametrize("first_is_dated", [True, False])
def test_two_fits_to_the_danish_fires_see_the_same_fires(first_is_dated, second_is_dated):
    def fit(is_dated, tail_count):
        span = (
            {"date": "date", "first_year": 1980, "last_year": 1990} if is_dated else {"years": 11}
        )
        spec = ExcessLayerSpec(loss="loss", tail_count=tail_count, **span)
        return calibrate_excess_layer(shared.table("danish_fire.csv"), spec).contract

    fits = fit(first_is_dated, 100), fit(second_is_dated, 150)
    terms = {"attachment": 30, "limit": 50}
    found = roll(
        *(line(name, one, dataset="d", **terms) for name, one in zip("ab", fits, strict=True))
    )
    assert np.corrcoef(found.table["a"], found.table["b"])[0, 1] > 0.98
    assert at(found.result, 100).occurrence == 100
    for name, contract in zip("ab", fits, strict=True):
        assert tail_mean(found.table[name]) == pytest.approx(
            exact_cvar(contract, Terms(**terms)), rel=0.04
        )
    assert ("matched_by_size" in codes(found)) != (first_is_dated and second_is_dated)


def test_zones_of_one_contract_are_hit_in_the_same_periods():
    contract = example("zone_index")
    zones = list(contract.sums_insured)[:3]
    book = [line(zone, contract, sums_insured={zone: 100}) for zone in zones]
    together = quote(contract, Terms(sums_insured=dict.fromkeys(zones, 100)))
    check_alone(roll(*book).result.model_dump(), together.model_dump(), contract.unit)


@pytest.mark.parametrize("name", ["cyclone_cover", "earthquake_cover"])
def test_neighbouring_sites_are_hit_together_on_one_contract_or_two(name):
    contract, other = example(name), example(name, loading=0.5)
    here = contract.rule.sites[0]
    near = here.replace(latitude=here.latitude + 0.4)
    together = quote(contract, Terms(sites=[here, near])).model_dump()
    for second in (contract, other):
        found = roll(
            line("a", contract, dataset="d", sites=[here]),
            line("b", second, dataset="d", sites=[near]),
        )
        check_alone(found.result.model_dump(), together, contract.unit)
        assert found.result.worst_events[0].name and len(found.result.groups) == 1
        burn = np.mean([one.payout for one in found.result.by_year])
        assert burn == pytest.approx(contract.unit * together["burn_cost"])
