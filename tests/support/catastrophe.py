"""Places, covers and a slow, plain reading of tracks, for the tests and the studies."""

from functools import cache

import numpy as np

from tailquote.catastrophe import (
    CycloneSpec,
    EarthquakeSpec,
    calibrate_cyclone_cover,
    calibrate_earthquake_cover,
)
from tests.support.shared import table

WIND_STEPS = [[64, 0.25], [96, 0.5], [113, 1]]
MAGNITUDE_STEPS = [[6.5, 0.25], [7, 0.5], [7.5, 1]]
MIAMI, TAMPA, SAN_JUAN = (25.76, -80.19), (27.95, -82.46), (18.45, -66.1)
TOKYO, ISTANBUL, SAN_FRANCISCO = (35.68, 139.69), (41.01, 28.98), (37.77, -122.42)

# fmt: off
# Towns from Mexico round the Gulf to Nova Scotia, then Central America and the islands.
COAST = np.array([
    (19.2, -96.13), (22.25, -97.86), (25.9, -97.5), (27.8, -97.4), (28.6, -96.63), (29.3, -94.8),
    (29.8, -93.33), (29.7, -91.2), (29.95, -90.07), (30.4, -88.89), (30.42, -87.22),
    (30.16, -85.66), (29.73, -84.98), (29.14, -83.04), TAMPA, (26.64, -81.87), (26.14, -81.79),
    (24.56, -81.78), MIAMI, (26.71, -80.05), (27.64, -80.4), (29.21, -81.02), (30.33, -81.66),
    (32.08, -81.09), (32.78, -79.93), (33.69, -78.89), (34.23, -77.94), (35.22, -75.69),
    (36.85, -75.98), (39.36, -74.42), (40.71, -74.01), (41.49, -71.31), (42.36, -71.06),
    (44.65, -63.57), (21.16, -86.85), (18.5, -88.3), (17.5, -88.2), (14.03, -83.39),
    (23.11, -82.37), (20.02, -75.82), (19.29, -81.37), (17.97, -76.79), (18.47, -69.9), SAN_JUAN,
    (17.12, -61.85), (14.6, -61.07), (13.1, -59.61), (25.05, -77.35), (21.47, -71.14),
    (32.29, -64.78),
])
# Places that stick out into the storms' paths, where smoothing lowers the price most.
HEADLANDS = np.array([
    (29.24, -90), (29.31, -94.79), (30.69, -88.04), (30.25, -88.08), (24.56, -81.78), MIAMI,
    (26.12, -80.14), (28.39, -80.6), (35.25, -75.53), (34.72, -76.73), (41.28, -70.1),
    (41.04, -71.95), (26.1, -97.17), (27.34, -82.53), (26.53, -78.7), (18.34, -64.93),
    (16.24, -61.53), (20.5, -86.95), (32.3, -64.78), (25.08, -80.45), (30.4, -86.5),
    (33.92, -78.02),
])
# Towns near the edges of plates, around the Pacific and then from Indonesia to the Mediterranean.
QUAKE_CITIES = np.array([
    TOKYO, (38.27, 140.87), (42.98, 144.38), (40.51, 141.49), (31.91, 131.42), (34.69, 135.5),
    (26.21, 127.68), (25.03, 121.56), (23.99, 121.6), (14.6, 120.98), (7.07, 125.61),
    (53.02, 158.65), (61.22, -149.9), (57.79, -152.41), (47.61, -122.33), (40.8, -124.16),
    SAN_FRANCISCO, (34.05, -118.24), (16.85, -99.82), (17.07, -96.73), (14.63, -90.51),
    (13.69, -89.22), (12.11, -86.24), (9.93, -84.08), (-0.95, -80.73), (-12.05, -77.04),
    (-16.41, -71.54), (-20.21, -70.15), (-23.65, -70.4), (-29.9, -71.25), (-33.05, -71.62),
    (-36.83, -73.05), (-41.29, 174.78), (-38.66, 178.02), (-43.53, 172.64), (-21.14, -175.2),
    (-17.73, 168.32), (-9.43, 159.95), (-4.2, 152.16), (-6.73, 147), (13.48, 144.75),
    (1.47, 124.84), (-3.7, 128.18), (-0.9, 119.87), (-8.65, 115.22), (-3.8, 102.27),
    (-0.95, 100.35), (5.55, 95.32), (27.72, 85.32), (34.53, 69.17), (27.18, 56.27), ISTANBUL,
    (38.42, 27.14), (35.34, 25.13), (38.25, 21.73),
])
# fmt: on


def ring(radius_km=50, points=WIND_STEPS, kind="step"):
    return {"radius_km": radius_km, "payout": {"kind": kind, "points": points}}


def site(place, sum_insured=100):
    return {"latitude": float(place[0]), "longitude": float(place[1]), "sum_insured": sum_insured}


def box(west, south, east, north):
    corners = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {"type": "Polygon", "coordinates": [corners]}


def codes(answer):
    return {notice.code for notice in answer.warnings}


@cache
def hazard_table(name):
    return table(f"hazard/{name}")


@cache
def atlantic(**options):
    spec = CycloneSpec(first_year=1900, last_year=2025, rings=[ring()], **options)
    return calibrate_cyclone_cover(hazard_table("atlantic_tracks.csv"), spec)


@cache
def world(**options):
    rings = [ring(100, MAGNITUDE_STEPS)]
    spec = EarthquakeSpec(first_year=1961, last_year=2018, rings=rings, **options)
    return calibrate_earthquake_cover(hazard_table("comcat_m6.csv"), spec)


def haversine_km(latitudes, longitudes, place):
    north, east = np.radians(latitudes - place[0]), np.radians(longitudes - place[1])
    across = np.cos(np.radians(latitudes)) * np.cos(np.radians(place[0]))
    half = np.sin(north / 2) ** 2 + across * np.sin(east / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(half))


def sampled(data, starts, steps):
    """The stretches from the rows `starts`, each at even steps in latitude, longitude and wind."""
    along = np.linspace(0, 1, steps + 1)
    return [
        data[name][starts, None] + along * (data[name][starts + 1] - data[name][starts])[:, None]
        for name in ("lat", "lon", "wind")
    ]


def step_shares(levels, points):
    return np.select([levels >= level for level, _ in points[::-1]], [s for _, s in points[::-1]])


def storm(latitudes, longitudes, winds):
    """One track in September 2020, with a fix a day."""
    times = np.datetime64("2020-09-01T00", "h") + 24 * np.arange(len(winds))
    places = {"lat": np.array(latitudes, float), "lon": np.array(longitudes, float)}
    return {"sid": ["A"] * len(winds), "time": times, **places, "wind": winds}


def storm_contract(data=None, **options):
    """On 20 years with no smoothing; by default, of one strong storm along the equator."""
    spec = {"first_year": 2001, "last_year": 2020, "smoothing_km": 0, "rings": [ring()]} | options
    data = data or storm([0, 0, 0], [-9, 0, 9], [130] * 3)
    return calibrate_cyclone_cover(data, CycloneSpec(**spec)).contract
