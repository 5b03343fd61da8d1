import numpy as np

from tailquote.figures import MOST_POINTS, Series


def test_a_long_series_is_thinned_and_keeps_its_extremes():
    x, y = np.random.default_rng(0).standard_cauchy((2, 200_000))
    series = Series.of("Losses", "points", x, y)
    assert MOST_POINTS / 2 < len(series.x) <= MOST_POINTS
    for whole, kept in ((x, series.x), (y, series.y)):
        assert {*np.sort(whole)[:50], *np.sort(whole)[-50:]} <= set(kept)
    assert set(zip(series.x, series.y, strict=True)) <= set(zip(x, y, strict=True))


def test_points_that_are_not_finite_are_left_out():
    series = Series.of("Interval", "band", [1, 2, 3], [1, np.nan, 1], upper=[2, 2, np.inf])
    assert (series.x, series.y, series.upper) == ((1,), (1,), (2,))


def test_a_label_that_looks_like_a_number_stays_a_label():
    bars = Series.bars("Events", ["7", "01001"], [1, 2])
    assert Series.model_validate(bars.model_dump(mode="json")).x == ("7", "01001")
