"""A file is offered the methods that suit it, with its date, event and span."""

import pytest

from tailquote.registry import methods
from tailquote_app.client import Client
from tests.support.shared import shared_path


@pytest.fixture
def suggested(api):
    def ask(source):
        with Client(api.url, api.key) as client:
            return client.suggestions(api.upload(source)["id"])

    return ask


@pytest.mark.parametrize(
    ("file", "first", "fields", "most"),
    [
        ("danish_fire.csv", "experience_rating", {"first_year": 1980, "last_year": 1990}, 4),
        ("raw/oasis_splt.csv", "event_table", {"date": "Period", "first_year": 1}, 1),
        ("hazard/atlantic_tracks.csv", "cyclone_cover", {"event": "sid", "wind": "wind"}, 1),
        ("hazard/comcat_m6.csv", "earthquake_cover", {"magnitude": "mag"}, 1),
        ("hazard/cdo_daily_jfk.csv", "weather_cover", {"date": ["DATE"]}, 2),
        ("hazard/chicago.dly", "weather_cover", {"date": ["date"]}, 2),
        ("corn_belt.csv", "experience_rating", {"loss": "loss_rate"}, 8),
    ],
)
def test_real_files(suggested, file, first, fields, most):
    found = suggested(shared_path("data", *file.split("/")))
    assert (next(iter(found)), len(found)) == (first, most)
    assert found[first].items() >= fields.items()
    assert all(
        own.keys() <= methods()[name].spec.model_fields.keys() for name, own in found.items()
    )


def test_a_year_that_was_cut_is_left_out_and_repeated_ids_are_one_event(suggested):
    months = [f"{year}-{month:02}-15" for year in range(2019, 2025) for month in range(1, 13)][:-8]
    run = {"claim_id": [f"C{at // 2}" for at in range(3 * len(months))], "date": sorted(3 * months)}
    found = suggested(run | {"paid": list(range(1, 3 * len(months) + 1))})
    expected = {"loss": "paid", "date": "date", "event": "claim_id"}
    assert found["experience_rating"] == expected | {"first_year": 2019, "last_year": 2023}


@pytest.mark.parametrize(
    ("file", "zone", "period"),
    [("corn_belt.csv", "state", "year"), ("marsabit_livestock.csv", "zone", "period")],
)
def test_a_panel_is_offered_a_design_for_its_zones(suggested, file, zone, period):
    fields = suggested(shared_path("data", file))["zone_index"]
    assert (fields["zone"], fields["period"]) == (zone, period)


def test_a_table_of_text_suits_nothing(suggested):
    assert suggested({"cause": ["fire", "flood"]}) == {}
