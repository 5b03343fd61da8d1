"""Contracts on one record, and what costs leave of a book's premiums."""

import numpy as np
import pytest

from tailquote import Terms
from tailquote.experience_rating import ExperienceRatingSpec, calibrate_experience_rating
from tailquote.portfolio import BookQuote
from tests.support import catastrophe as places
from tests.support.portfolio import codes, roll


def at(place, name, contract, dataset="record"):
    return BookQuote(name, contract, Terms(sites=[places.site(place)]), dataset=dataset)


@pytest.mark.parametrize("options", [{"seed": 1}, {"max_depth_km": 300}])
def test_two_contracts_on_one_record_see_the_same_earthquakes(options):
    sendai, contract = (38.27, 140.87), places.world().contract
    first = at(sendai, "a", contract)
    together = roll(first, at(sendai, "b", contract), simulated_years=20_000).result
    other = at(sendai, "b", places.world(**options).contract)
    assert roll(first, other, simulated_years=20_000).result.cvar == pytest.approx(
        together.cvar, rel=0.04
    )


def test_the_same_storms_in_two_uploads_are_named():
    first = at(places.MIAMI, "a", places.atlantic().contract, "one upload")
    second = at(places.TAMPA, "b", places.atlantic(seed=1).contract, "another")
    assert "events_not_matched" in codes(roll(first, second, simulated_years=2000))


def loss_run(seed, name, **terms):
    rng = np.random.default_rng(seed)
    table = {"year": rng.integers(2016, 2026, 200), "loss": rng.random(200) ** -0.6}
    spec = ExperienceRatingSpec(loss="loss", date="year", first_year=2016, last_year=2025)
    contract = calibrate_experience_rating(table, spec).contract
    return BookQuote(name, contract, Terms(attachment=5, limit=10, **terms), dataset=name)


@pytest.mark.parametrize(("seed", "is_doubted"), [(0, True), (1, False)])
def test_the_same_loss_run_in_two_uploads_is_named(seed, is_doubted):
    found = roll(loss_run(0, "a"), loss_run(seed, "b"), simulated_years=2000)
    assert ("events_not_matched" in codes(found)) == is_doubted


def test_brokerage_is_no_income():
    terms = {"reinstatements": [1, 1], "principle": {"kind": "expected_value", "loading": 0.3}}
    bare = roll(loss_run(0, "a", **terms)).result
    charged = roll(loss_run(0, "a", brokerage=0.15, expense_ratio=0.1, **terms)).result
    assert charged.net_loss_probability == bare.net_loss_probability == bare.loss_probability
    assert charged.loss_probability < bare.loss_probability
