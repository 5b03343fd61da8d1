"""Prices on half of the years against the burn of the rest, and the checks' false alarms.

`python -m benchmarks.studies.catastrophe [storms] [quakes] [search] [alarms]`
"""

import sys
from functools import cache

import numpy as np

from benchmarks.harness import table
from benchmarks.studies.tables import header, row
from tailquote.catastrophe import CycloneSpec, EarthquakeSpec, Ring, Site, notices
from tailquote.catastrophe.quakes.inputs import read_quakes
from tailquote.catastrophe.storms.inputs import read_storms
from tailquote.catastrophe.target import Target
from tailquote.span import Span
from tests.support.catastrophe import (
    COAST,
    HEADLANDS,
    MAGNITUDE_STEPS,
    QUAKE_CITIES,
    WIND_STEPS,
    ring,
)

SPLITS = 200


@cache
def storms(**options):
    spec = CycloneSpec(first_year=1900, last_year=2025, rings=[ring()], **options)
    return read_storms(table("hazard/atlantic_tracks.csv"), spec).catalogue


@cache
def quakes(**options):
    rings = [ring(100, MAGNITUDE_STEPS)]
    spec = EarthquakeSpec(first_year=1961, last_year=2018, rings=rings, **options)
    return read_quakes(table("hazard/comcat_m6.csv"), spec).catalogue


def trace(catalogue, place, rings):
    site = Site(latitude=place[0], longitude=place[1], sum_insured=1)
    return catalogue.trace(Target.of_sites([site], [Ring(**one) for one in rings]))


def yearly(catalogue, places, rings):
    """Places × years, twice: what the copies pay on average, and what the real events paid.

    An event's copies do not depend on other years, so a price on some years is a mean of these.
    The law of magnitudes is the exception: its two parameters are fitted on all the years.
    """
    years, count = catalogue.year_places, catalogue.span.year_count
    smoothed, real = [], []
    for place in places:
        found = trace(catalogue, place, rings)
        means = found.payouts @ catalogue.size_chances / catalogue.shift_count
        smoothed.append(np.bincount(years[found.events], means, count))
        real.append(np.bincount(years[found.history.events], found.history.payouts, count))
    return np.array(smoothed), np.array(real)


def halves(years, splits=SPLITS):
    """Splits × years: whether each year is fitted on. Each split is also used the other way."""
    rng = np.random.default_rng(0)
    fitted = np.array([rng.permutation(years) < years // 2 for _ in range(splits // 2)])
    return np.vstack([fitted, ~fitted])


def scores(catalogue, places, rings):
    smoothed, real = yearly(catalogue, places, rings)
    fitted = halves(real.shape[1])
    mean_of = lambda payouts, chosen: payouts @ chosen.T / chosen.sum(axis=1)  # noqa: E731
    price, burn, later = mean_of(smoothed, fitted), mean_of(real, fitted), mean_of(real, ~fitted)
    error = np.mean((price - later) ** 2) / np.mean((burn - later) ** 2)
    return f"{error:.2f}", f"{price.mean() / burn.mean():.2f}"


def storm_smoothing():
    header("Cover", "`smoothing_km`", "Squared error ÷ the burn's", "Mean price ÷ mean burn")
    for km in (25, 50, 60, 100):
        row("50 km, three steps", str(km), *scores(storms(smoothing_km=km), COAST, [ring()]))
    default = storms()
    for km in (60, 100):
        found = scores(storms(smoothing_km=km), HEADLANDS, [ring()])
        row("The same, on headlands and islands", str(km), *found)
    for name, rings in {
        "25 km, three steps": [ring(25)],
        "100 km, three steps": [ring(100)],
        "50 km, all at 64 kt": [ring(50, [[64, 1]])],
        "50 km, all at 113 kt": [ring(50, [[113, 1]])],
        "50 km, all at 137 kt": [ring(50, [[137, 1]])],
    }.items():
        row(name, f"{default.smoothing_km:g}", *scores(default, COAST, rings))


def quake_smoothing():
    header("Cover", "`smoothing_km`", "Squared error ÷ the burn's", "Mean price ÷ mean burn")
    rings = [ring(100, MAGNITUDE_STEPS)]
    for km in (15, 35, 50, 100):
        row("100 km, three steps", str(km), *scores(quakes(smoothing_km=km), QUAKE_CITIES, rings))
    default = quakes()
    for name, rings in {
        "50 km, three steps": [ring(50, MAGNITUDE_STEPS)],
        "200 km, three steps": [ring(200, MAGNITUDE_STEPS)],
        "100 km, all at 6": [ring(100, [[6, 1]])],
        "100 km, all at 7.5": [ring(100, [[7.5, 1]])],
        "200 km, all at 8": [ring(200, [[8, 1]])],
    }.items():
        row(name, f"{default.smoothing_km:g}", *scores(default, QUAKE_CITIES, rings))


def search():
    """A broker tries 1,500 covers on a contract of half the years, and buys the cheapest sold."""
    data, rng = table("hazard/atlantic_tracks.csv"), np.random.default_rng(1)
    year = np.array([int(id_[-4:]) for id_ in data["sid"]])
    everything, found = storms(smoothing_km=0), []
    for half in (0, 1):
        kept = {name: values[year % 2 == half] for name, values in data.items()}
        spec = CycloneSpec(first_year=1900, last_year=2025, rings=[ring()])
        fitted = read_storms(kept, spec).catalogue
        for _ in range(1500):
            place = COAST[rng.integers(len(COAST))] + rng.normal(0, 0.3, 2)
            points = [[64, 10 ** rng.uniform(-3, 0)], [rng.uniform(65, 150), 1]]
            rings = [ring(10 ** rng.uniform(1, 2), points)]
            priced, real = trace(fitted, place, rings), trace(everything, place, rings).history
            later = real.payouts[everything.years[real.events] % 2 != half].sum()
            is_thin = bool(notices.thin_record(priced, None, fitted.fewest_events))
            found.append((priced.payouts.sum() / fitted.shift_count / 63, later / 63, is_thin))
    price, later, thin = np.array(found).T
    sold = thin == 0
    cheapest = sold & (price <= np.quantile(price[sold], 0.1))
    header("Covers", "Number", "Mean rate on line", "Later burn ÷ price")
    for name, chosen in (("Sold", sold), ("Their cheapest tenth", cheapest), ("Referred", ~sold)):
        ratio = later[chosen].sum() / price[chosen].sum()
        row(name, f"{chosen.sum():,}", f"{price[chosen].mean():.2%}", f"{ratio:.2f}")


def alarms():
    header("Places", "Thin")
    for name, catalogue, places, rings in (
        ("Coast, 50 km", storms(), COAST, [ring(50, WIND_STEPS)]),
        ("Coast, 25 km", storms(), COAST, [ring(25, WIND_STEPS)]),
        ("Coast, 50 km, no smoothing", storms(smoothing_km=0), COAST, [ring(50, WIND_STEPS)]),
        ("Earthquake cities, 100 km", quakes(), QUAKE_CITIES, [ring(100, MAGNITUDE_STEPS)]),
    ):
        footprints = (trace(catalogue, place, rings) for place in places)
        thin = sum(bool(notices.thin_record(f, None, catalogue.fewest_events)) for f in footprints)
        row(name, f"{thin} of {len(places)}")
    header("Steady record of 11 storms a year", "`incomplete_early_years`")
    rng = np.random.default_rng(2)
    for first, dispersion in ((1900, 1), (1900, 1.5), (1900, 2), (1970, 2)):
        span, fired = Span(first_year=first, last_year=2025), 0
        for _ in range(2000):
            rates = np.full(span.year_count, 11.0)
            if dispersion > 1:
                rates = rng.gamma(rates / (dispersion - 1), dispersion - 1)
            years = np.repeat(np.arange(first, 2026.0), rng.poisson(rates))
            fired += bool(notices.incomplete_early_years(years, span, 0.8, 1966))
        row(f"From {first}, dispersion {dispersion:g}", f"{fired / 2000:.1%}")


if __name__ == "__main__":
    parts = {"storms": storm_smoothing, "quakes": quake_smoothing}
    parts |= {"search": search, "alarms": alarms}
    for name in sys.argv[1:] or parts:
        parts[name]()
