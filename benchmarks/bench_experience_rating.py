"""The time to rate a long loss run, and a quote's beside one on an excess layer."""

import numpy as np

from benchmarks.harness import Measurement, best_time, table
from tailquote import Terms, quote
from tailquote.excess_layer import ExcessLayerSpec, calibrate_excess_layer
from tailquote.experience_rating import ExperienceRatingSpec, calibrate_experience_rating


def long_run():
    rng = np.random.default_rng(0)
    data = {"year": rng.integers(2015, 2025, 100_000), "loss": rng.random(100_000) ** -0.5}
    span = {"date": "year", "first_year": 2015, "last_year": 2024}
    spec = ExperienceRatingSpec(loss="loss", reporting_threshold=1, **span)
    seconds, fitted = best_time(lambda: calibrate_experience_rating(data, spec), repeats=2)
    premium = quote(fitted.contract, Terms(attachment=10, limit=10)).premium
    np.testing.assert_allclose(premium, 10_000 * (1 / 10 - 1 / 20), rtol=0.06)
    yield Measurement("Rating 100,000 losses", seconds, "s", at_most=5, detail="simulated")


def quotes():
    data = table("danish_fire.csv")
    fields = {"loss": "loss", "date": "date", "first_year": 1980, "last_year": 1990}
    rated = calibrate_experience_rating(data, ExperienceRatingSpec(**fields)).contract
    excess = calibrate_excess_layer(data, ExcessLayerSpec(**fields)).contract
    plain = Terms(attachment=20, limit=30)
    for name, terms in [
        ("a plain layer", plain),
        ("reinstatements", plain.replace(reinstatements=[1])),
    ]:
        ours, theirs = (
            best_time(lambda contract=contract, terms=terms: quote(contract, terms), 200)[0]
            for contract in (rated, excess)
        )
        yield Measurement(
            f"A quote with {name} ÷ one on an excess layer",
            ours / theirs,
            "×",
            at_most=2,
            detail=f"{ours * 1e3:.2f} ms against {theirs * 1e3:.2f} ms; Danish fire losses",
        )


BENCHMARKS = [long_run, quotes]
