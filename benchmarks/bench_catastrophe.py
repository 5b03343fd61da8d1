"""A quote at new coordinates, many sites, the burn beside plain NumPy, and a global record."""

import itertools

import numpy as np

from benchmarks.bench_service import database
from benchmarks.harness import Measurement, best_time, data_path, peak_megabytes
from benchmarks.load import median_milliseconds
from tailquote import Terms, quote
from tailquote.catastrophe import CycloneSpec, calibrate_cyclone_cover
from tests.support import catastrophe as places
from tests.support.processes import Server

SPAN = {"first_year": 1900, "last_year": 2025}
_SERIAL = itertools.count()


def new_sites(count):
    """Near coastal towns. No two are alike, so no price comes from a cache."""
    rng = np.random.default_rng(next(_SERIAL))
    towns = places.COAST[rng.integers(len(places.COAST), size=count)]
    return [places.site(place) for place in towns + rng.normal(0, 0.1, towns.shape)]


def over_http():
    with database("SQLite") as url, Server(url, rate_limit=0) as server:
        api = server.api
        tracks = api.upload(data_path("hazard/atlantic_tracks.csv"))
        job = api.calibrate("cyclone_cover", tracks, rings=[places.ring()], **SPAN)
        stored = api.quote(job["contract_id"], sites=new_sites(1))["id"]

        def quoting(count):
            terms = {"contract_id": job["contract_id"]}
            return lambda _: ("/v1/quotes", terms | {"sites": new_sites(count)})

        requests = [lambda _: (f"/v1/quotes/{stored}", None), quoting(1), quoting(1000)]
        read, one, many = median_milliseconds(api.url, api.key, requests)
        size = len(api.get(f"/v1/contracts/{job['contract_id']}").content)
    name = "Storing a smoothed quote at a new site ÷ reading one"
    detail = f"{one:.1f} ms against {read:.2f} ms"
    yield Measurement(name, one / read, "×", at_most=10, detail=detail)
    yield Measurement("1,000 sites ÷ one", many / one, "×", at_most=100, detail=f"{many:.0f} ms")
    yield Measurement("The answer for a contract on 46,000 fixes", size / 1e3, "kB")


def hourly_burn(data, place):
    """Each stretch of six hours, looked at once an hour."""
    years = data["time"].astype("datetime64[Y]").astype(int) + 1970
    starts = np.flatnonzero((data["sid"][:-1] == data["sid"][1:]) & (years[:-1] >= 1900))
    latitudes, longitudes, winds = places.sampled(data, starts, 6)
    inside = np.where(places.haversine_km(latitudes, longitudes, place) <= 50, winds, 0).max(axis=1)
    hit = np.flatnonzero(inside)
    storms, highest = data["sid"][starts[hit]], {}
    for storm, wind in zip(storms, inside[hit], strict=True):
        highest[storm] = max(highest.get(storm, 0), wind)
    return 100 * places.step_shares(np.array(list(highest.values())), places.WIND_STEPS).sum() / 126


def burn_beside_numpy():
    data = places.hazard_table("atlantic_tracks.csv")
    contract = places.atlantic(smoothing_km=0).contract
    theirs, plain = best_time(lambda: hourly_burn(data, places.MIAMI))

    def burn():
        latitude, longitude = places.MIAMI
        site = places.site((latitude + next(_SERIAL) * 1e-9, longitude))
        return quote(contract, Terms(sites=[site])).burn_cost

    ours, exact = best_time(burn, 20)
    # An hourly look misses the highest wind of a passage now and then.
    np.testing.assert_allclose(plain, exact, rtol=0.1)
    detail = f"{ours * 1e3:.1f} ms for {exact:.3f}, against {theirs * 1e3:.0f} ms for {plain:.3f}"
    name = "A whole unsmoothed quote, beside an hourly interpolation in NumPy"
    yield Measurement(name, theirs / ours, "×", detail=detail)


def calibrate_a_global_record():
    """Thirteen copies of the Atlantic's tracks, spread round the globe."""
    one = places.hazard_table("atlantic_tracks.csv")
    data = {name: np.tile(one[name], 13) for name in ("time", "lat", "wind")}
    data["sid"] = np.concatenate([one["sid"] + f"-{copy}" for copy in range(13)])
    data["lon"] = np.concatenate([(one["lon"] + 27 * copy) % 360 - 180 for copy in range(13)])
    spec = CycloneSpec(first_year=1851, last_year=2025, rings=[places.ring()])
    assert calibrate_cyclone_cover(data, spec).result.rows_used > 700_000


def memory():
    peak = peak_megabytes(calibrate_a_global_record)
    yield Measurement("Peak memory to calibrate 720,000 fixes", peak, "MB", at_most=1000)


BENCHMARKS = [over_http, burn_beside_numpy, memory]
