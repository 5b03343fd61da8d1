"""A term sheet typed into the console, and a table of indices stored as a dataset."""

from tests.support.api import body
from tests.support.weather import RAIN, rainy


def test_a_term_sheet_is_typed_in_and_priced(console, api):
    dataset = api.upload(rainy(), name="Simulated rain")
    page = console.sign_in(api.key).open(f"methods/weather_cover?dataset_id={dataset['id']}").page
    console.field("Date 1").select_option(label="date")
    console.field("Columns 1").select_option(label="rain")
    page.get_by_label("Kind").first.select_option(label="Total")
    console.field("Direction").select_option(label="Below")
    typed = {"Start": "06-01", "End": "06-30", "Points 1, part 1": "50", "Points 1, part 2": "100"}
    for label, text in typed.items():
        console.field(label).fill(text)
    console.press("Calibrate")
    console.shows(".title .badge", "Succeeded").shows(".canvas svg", "Restated to 2021")
    (phase,) = body(api.get(f"/v1/calibrations/{console.current_id}"))["spec"]["phases"]
    assert (phase["index"]["columns"], phase["payout"]["points"]) == (["rain"], [[50, 100]])


def test_a_table_is_joined_and_stored(console, api):
    june = {"start": "06-01", "end": "06-30", "index": RAIN}
    job = api.analyse("weather_index", api.upload(rainy()), date="date", phases=[june])
    api.upload({"year": [1999, 2000, 2001], "harvest": [4.1, 3.2, 5.0]}, name="Harvests")
    console.sign_in(api.key).open(f"analyses/{job['id']}")
    console.choose("Join to", "Harvests (3 rows")
    console.press("Add to keys in this table")
    console.field("Keys in this table 1").fill("season")
    console.press("Add to keys in that dataset")
    console.field("Keys in that dataset 1").select_option(label="year")
    console.press("Store the dataset")
    console.shows(".about", "3 rows and 5 columns").shows("p", "joined to this dataset on season")
