"""On simulated seasons: how often a weather cover's interval covers, and its jump warning fires."""

from itertools import product

import numpy as np
from scipy import stats

from benchmarks.studies.tables import header, row
from tailquote import Terms, quote
from tailquote.weather import WeatherCoverSpec, calibrate_weather_cover
from tailquote.weather.law.jumps import clearest_jump

REPEATS, FIRST_YEAR = 400, 1960
TREND = 0.03
"""In standard deviations a year, towards the side that pays."""
CHANCES = (1 / 3, 1 / 10)
SHAPES = {
    "Normal": (stats.norm(20, 1), "below"),
    "Gamma, dry side": (stats.gamma(4, loc=0, scale=0.5), "below"),
    "Gamma, wet side": (stats.gamma(4, loc=0, scale=0.5), "above"),
}


def simulate(law, direction, seasons, trend, rng):
    """A season is one day, so that its reading is its index. The next season's law is `law`."""
    years = np.arange(seasons)
    drift = (trend if direction == "above" else -trend) * (years - seasons)
    dates = np.array([f"{FIRST_YEAR + year}-06-01" for year in years], dtype="datetime64[D]")
    return {"date": dates, "x": drift + law.rvs(seasons, random_state=rng)}


def covered(law, direction, seasons, trend, **spec):
    """The share of intervals that hold the truth, and the mean price ÷ the truth, for each cover.

    One table serves both covers, as two layers of it. Each starts to pay with its chance, and pays
    in full with a fifth of that chance.
    """
    level = law.ppf if direction == "below" else law.isf
    chances = sorted({*CHANCES, *(chance / 5 for chance in CHANCES)}, reverse=True)
    depth = {chance: abs(level(chance) - level(chances[0])) for chance in chances}
    payout = {"kind": "linear", "points": [[level(chance), depth[chance]] for chance in chances]}
    index = {"kind": "total", "columns": "x"}
    phase = {"start": "06-01", "end": "06-01", "index": index, "direction": direction}
    request = WeatherCoverSpec(date="date", phases=[phase | {"payout": payout}], **spec)
    layers = [Terms(attachment=depth[c], limit=depth[c / 5] - depth[c]) for c in CHANCES]
    reached = np.abs(level((np.arange(100_000) + 0.5) / 100_000 * chances[0]) - level(chances[0]))
    truths = [chances[0] * np.clip(reached - one.attachment, 0, one.limit).mean() for one in layers]

    rng, found = np.random.default_rng(seasons), []
    for _ in range(REPEATS):
        table = simulate(law, direction, seasons, trend, rng)
        contract = calibrate_weather_cover(table, request).contract
        for terms, truth in zip(layers, truths, strict=True):
            price = quote(contract, terms)
            upper = np.inf if price.interval.upper is None else price.interval.upper
            found.append((price.interval.lower <= truth <= upper, price.premium / truth))
    return np.reshape(found, (REPEATS, len(CHANCES), 2)).mean(axis=0)


def coverage():
    header("Index", "Seasons", "Trend", "Covers, 1 in 3", "1 in 10", "Price ÷ truth", "1 in 10")
    for name, seasons, trend in product(SHAPES, (30, 60), (0, TREND)):
        shares, ratios = covered(*SHAPES[name], seasons, trend).T
        figures = [*(f"{share:.0%}" for share in shares), *(f"{ratio:.2f}" for ratio in ratios)]
        row(name, str(seasons), "Yes" if trend else "No", *figures)


def jumps(seasons=50, level=0.015):
    header("Step, in standard deviations", "Found, normal", "Found, gamma")
    years, rng = np.arange(seasons), np.random.default_rng(0)
    for step in (0, 1, 2, 3):
        signal = TREND * years + step * (years >= seasons // 2)
        shares = [
            np.mean(
                [
                    clearest_jump(years, signal + law.rvs(seasons, random_state=rng), 0).p_value
                    <= level
                    for _ in range(REPEATS)
                ]
            )
            for law in (stats.norm(), stats.gamma(4, scale=0.5))
        ]
        row(str(step), *(f"{share:.1%}" for share in shares))


if __name__ == "__main__":
    coverage()
    jumps()
