"""Columns that are set apart by spaces."""

import pytest

from tests.support.files import read

RAIN = {"year": [2001, 2002, 2003], "rain": [412.5, 88.5, 505]}


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("year rain\n2001 412.5\n2002 88.5\n2003 505\n", RAIN),
        ("  year   rain\r\n  2001  412.5\r\n  2002   88.5\r\n  2003  505.0\r\n", RAIN),
        ("# year rain\n2001 412.5\n2002 88.5\n2003 505", RAIN),
        (
            "Heathrow, London\nLocation 507800E 176700N, 25 metres amsl\n\n"
            "year   rain\n         mm\n"
            "2001  412.5\n2002   88.5\n2003  505.0\n\nSource: simulated in 2024\n",
            RAIN,
        ),
        ("year   rain\n----  -----\n2001  412.5\n2002   88.5\n2003  505.0\n", RAIN),
        ("year   rain\n2001  412,5\n2002   88,5\n2003  505,0\n", RAIN),
        ("2001 412.5\n2002 88.5\n", {"column_1": [2001, 2002], "column_2": [412.5, 88.5]}),
        ("day rain\n3 412\n9 388\n", {"day": [3, 9], "rain": [412, 388]}),
        (
            "year   rain  tmax\n2001  412.5  31.5\n2002         33.1\n2003  505.0\n",
            {"year": [2001, 2002, 2003], "rain": [412.5, None, 505], "tmax": [31.5, 33.1, None]},
        ),
        (
            "city         total paid\nNew York      12,500.50\nLos Angeles      950.00\n",
            {"city": ["New York", "Los Angeles"], "total paid": [12500.5, 950]},
        ),
        (
            "year    paid\n2001   1 412\n2002  12 050\n",
            {"year": [2001, 2002], "paid": [1412, 12050]},
        ),
        (
            "time mag\n2020-01-05 14:30 6.1\n2020-02-06 09:00 7.2\n",
            {"time": ["2020-01-05T14:30:00Z", "2020-02-06T09:00:00Z"], "mag": [6.1, 7.2]},
        ),
        (
            '"zone" "loss"\n"Far North" 5\n"South" 7\n',
            {"zone": ["Far North", "South"], "loss": [5, 7]},
        ),
        ("loss\n1 412\n2 388\n3 505\n", {"loss": [1412, 2388, 3505]}),
        ("Paid amount\n1 412\n12 050\n850\n", {"Paid amount": [1412, 12050, 850]}),
        ("Paid amount\nEUR 412\nEUR 50\n", {"Paid amount": [412, 50]}),
        ("Loss date\n23 March 2020\n24 March 2020\n", {"Loss date": ["2020-03-23", "2020-03-24"]}),
        ("zone\nZone 1\nZone 2\n", {"zone": ["Zone 1", "Zone 2"]}),
    ],
)
def test_shapes(text, columns):
    assert read(text).columns == columns


def test_a_space_that_may_be_either_reaches_the_price_until_it_is_stated():
    text = "Paid amount\n7 412\n2 388\n14 505\n"
    found = read(text)
    assert found.columns == {"Paid amount": [7412, 2388, 14505]}
    assert [doubt.code for doubt in found.table.doubts("Paid amount")] == ["single_column_guessed"]
    assert read(text, delimiter="space").columns["amount"] == [412, 388, 505]


def test_a_short_line_whose_cells_may_have_moved_reaches_the_price():
    found = read("year rain tmax\n2001 412.5 31\n2002 33\n2003 5.5 29\n2004 77.25 30\n")
    assert [doubt.code for doubt in found.table.doubts("rain")] == ["short_rows"]
