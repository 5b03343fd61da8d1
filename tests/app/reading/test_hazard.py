"""HURDAT2, IBTrACS, GHCN-Daily and ComCat, as their publishers give them."""

import csv

import numpy as np
import pytest

from tailquote_app import read_table
from tests.support.files import read, refusal
from tests.support.shared import shared_path

STORM = """CP012015,            HALOLA,      3,
20150712, 1800,  , TS, 13.0N, 179.5W,  45,  996,   40,    0, -999
20150713, 0030, L, TS, 13.5S, 179.0E, -99, -999, -999, -999, -999
20150713, 0600,  , HU,  0.0S, 359.0W,  70,  980, -999, -999, -999
"""


def hazard(name):
    return shared_path("data", "hazard", name)


def test_hurdat2_signs_codes_and_faults():
    columns = read(STORM).columns
    assert columns["time"][1] == "2015-07-13T00:30:00Z"
    assert (columns["latitude"], columns["longitude"]) == ([13, -13.5, 0], [-179.5, 179, 1])
    assert (columns["wind"], columns["pressure"]) == ([45, None, 70], [996, None, 980])
    cut = read(STORM.rsplit("2015", 1)[0])
    assert [doubt.code for doubt in cut.table.doubts("wind")] == ["possibly_truncated"]
    assert "line 4" in refusal(STORM[:-40]).detail


def test_the_atlantic_record_matches_its_lines():
    path = hazard("hurdat2_atlantic_1970_2018.txt")
    table = read_table(path)
    fixes = [line.split(",") for line in path.read_text().splitlines() if line[0].isdigit()]
    assert " ".join(table) == "storm name time status latitude longitude wind pressure"
    assert (len(set(table["storm"])), table.row_count, table.warnings) == (798, len(fixes), ())
    west = [float(fix[5][:-1]) * (-1 if fix[5].endswith("W") else 1) for fix in fixes]
    assert table["longitude"].tolist() == west
    assert np.nansum(table["wind"]) == sum(max(int(fix[6]), 0) for fix in fixes)


@pytest.mark.parametrize(
    ("name", "rows", "basin", "pressure"),
    [
        ("ibtracs_north_indian.csv", 3707, "Basin", "Pres(WMO)"),
        ("ibtracs_south_atlantic.csv", 119, "BASIN", "WMO_PRES"),
    ],
)
def test_ibtracs(name, rows, basin, pressure):
    text = hazard(name).read_text().replace(",SA,", ",NA,").replace(", NI,", ", NA,")
    found = read(text)
    assert (found.parsed.row_count, found.table[basin][0]) == (rows, "NA")
    assert set(found.codes) <= {"titles_left_out", "units_row_left_out"}
    assert 850 < np.nanmin(found.table[pressure]) < 1000


def month(station, element, days):
    cells = "".join(f"{value:5} {flag} " for value, flag in days)
    return f"{station}202402{element}{cells}{'-9999   ' * (31 - len(days))}".rstrip() + "\n"


def test_ghcn_units_checks_and_stations():
    text = month("USW00000001", "TMAX", [(-3, " "), (999, "X"), (-9999, " "), (217, " ")])
    text += month("USW00000001", "SNOW", [(25, " ")])
    assert read(text).columns == {
        "date": ["2024-02-01", "2024-02-02", "2024-02-04"],
        "SNOW": [25, None, None],
        "TMAX": [-0.3, None, 21.7],
    }
    both = read(text + month("USW00000002", "PRCP", [(3, " ")])).columns
    assert (both["station"][-1], both["PRCP"][-1]) == ("USW00000002", 0.3)
    assert "more than once" in refusal(text + text).detail
    assert "line 2" in refusal(text[:-30]).detail


def test_chicago_has_its_record_cold_and_rain():
    table = read_table(hazard("chicago.dly"))
    assert len(np.unique(table["date"])) == table.row_count
    # O'Hare's records are -27 °F on 20 January 1985, and 6.86 inches on 23 July 2011.
    assert str(table["date"][np.nanargmin(table["TMIN"])]) == "1985-01-20"
    assert (np.nanmin(table["TMIN"]), np.nanmax(table["PRCP"])) == (-32.8, 174.2)


def test_comcat_keeps_its_times():
    path = hazard("comcat_m6.csv")
    written = [row["time"][:-1] for row in csv.DictReader(path.read_text("utf-8").splitlines())]
    np.testing.assert_array_equal(read_table(path).times("time"), np.array(written, "M8[us]"))
