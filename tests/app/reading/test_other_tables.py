"""Second tables, summaries, headings and template rows, beside records that only look like them."""

import datetime as dt
import random

import pytest

from tests.support.files import delimited, ods, read, refusal, xlsx

HEADER = ["claim", "date", "cause", "paid"]
PAID = [12500, 3400, 187000, 950, 62000, 45210, 8800, 23100]
CLAIMS = [
    [f"C{at + 1:03}", dt.date(2020 + at // 2, 3, 14 + at), ["Fire", "Storm"][at % 2], paid]
    for at, paid in enumerate(PAID)
]
BY_CAUSE = [["Fire", 270300], ["Storm", 72660]]
TABLE = [HEADER, *CLAIMS]


def padded(rows):
    width = max(map(len, rows))
    return [[*row, *[None] * (width - len(row))] for row in rows]


SAVED = {"xlsx": lambda rows: xlsx({"Claims": rows}), "csv": lambda rows: delimited(padded(rows))}


def between(row):
    """The claims, with `row(year)` above those of each year."""
    return [one for at in range(0, 8, 2) for one in (row(2020 + at // 2), *CLAIMS[at : at + 2])]


def beside(side):
    rows = [*TABLE, *[[None] * 4] * (len(side) - len(TABLE))]
    return [[*row, None, *(side[at] if at < len(side) else [])] for at, row in enumerate(rows)]


DRESSED = {
    "titled summary": [*TABLE, [], ["Summary"], *([None, None, *row] for row in BY_CAUSE)],
    "summary with no gap": [*TABLE, ["By cause"], *([None, None, *row] for row in BY_CAUSE)],
    "bare summary": [*TABLE, [], *([None, None, *row] for row in BY_CAUSE)],
    "summary at the left": [*TABLE, [], ["Cause", "Paid"], *BY_CAUSE, ["Total", 342960]],
    "summary by year": [
        *TABLE,
        [],
        [],
        ["Totals by year"],
        [],
        ["Year", "Claims", None, "Paid"],
        *([2020 + at, 2, None, sum(PAID[2 * at : 2 * at + 2])] for at in range(4)),
    ],
    "two summaries": [
        *TABLE,
        [],
        ["Cause", "Paid"],
        *BY_CAUSE,
        [],
        ["Statistics"],
        ["Largest", None, None, 187000],
        ["Smallest", None, None, 950],
    ],
    "summary above": [["Summary"], ["Cause", "Paid"], *BY_CAUSE, [], *TABLE],
    "short table beside": beside([["Cause", "Total"], *BY_CAUSE]),
    "average": [*TABLE, ["5-year average", None, None, 68592]],
    "statistics": [
        *TABLE,
        *([name, None, None, v] for name, v in (("Mean", 42870), ("Max", 187000))),
    ],
    "statistics in a later column": [*TABLE, [None, None, "Average claim", 42870]],
    "headings": [HEADER, *between(lambda year: [f"Accident year {year}"])],
    "years as headings": [HEADER, *between(lambda year: [year])],
    "captions": [HEADER, *between(lambda year: ["Policy year:", year])],
    "names as headings": [HEADER, ["Property"], *CLAIMS[:3], [], ["Marine"], *CLAIMS[3:]],
    "descriptions": [
        HEADER,
        *(row for c in CLAIMS for row in (c, [None, f"Damage to the roof of unit {c[0][-1]}"])),
    ],
    "labelled descriptions": [
        HEADER,
        *(row for c in CLAIMS for row in (c, ["Description:", None, "Roof collapsed"])),
    ],
    "headings with subtotals": [
        HEADER,
        ["Region North"],
        *CLAIMS[:4],
        ["Subtotal", None, None, sum(PAID[:4])],
        [],
        ["Region South"],
        *CLAIMS[4:],
        ["Subtotal", None, None, sum(PAID[4:])],
    ],
    "numbered": [*TABLE, *([f"C{n:03}"] for n in range(9, 21))],
    "zeros": [*TABLE, *[[None, None, None, 0]] * 12],
    "dashes": [*TABLE, *[[None, None, None, "$ -"]] * 12],
    "numbered zeros and a total": [
        *TABLE,
        *([f"C{n:03}", None, None, 0] for n in range(9, 21)),
        ["Total", None, None, sum(PAID)],
    ],
    "formulas that show zero": [*TABLE, *[[0, 0, 0, 0]] * 12],
}


@pytest.mark.parametrize("kind", SAVED)
@pytest.mark.parametrize("name", DRESSED)
def test_only_the_records_are_read_and_the_rest_is_named(name, kind):
    found = read(SAVED[kind](DRESSED[name]))
    assert found.columns["paid"] == PAID
    assert list(found.columns) == HEADER
    assert [column.type for column in found.parsed.columns] == ["text", "date", "text", "number"]
    assert set(found.codes) - {"empty_rows_left_out"}
    assert not found.table.doubts("paid")


@pytest.mark.parametrize(
    ("rows", "paid", "code"),
    [
        (
            [*TABLE, [], ["Year", "Premium"], [2020, 5000], [2021, 6000]],
            PAID,
            "second_table_left_out",
        ),
        (
            [*TABLE, [], [None, None, "Fire", 1700], [None, None, "Storm", 900]],
            [*PAID, 1700, 900],
            "possible_second_table",
        ),
        (beside(TABLE[:5]), PAID, "possible_second_table"),
        (
            beside([["Year", "Premium"], *([year, 7 * year] for year in range(2005, 2025))]),
            PAID,
            "second_table_left_out",
        ),
        (
            [["name", "year", "paid"], ["Acme", 2020, 5], ["Marine"], ["Bolt", 2021, 7]],
            [5, None, 7],
            "possible_layout_rows",
        ),
        (
            [["no", "paid"], *enumerate([*PAID, 0, 0, 0, 0, 0, 0], 1)],
            [*PAID, 0, 0, 0, 0, 0, 0],
            "possible_layout_rows",
        ),
        (
            [["name", "paid"], ["Ike", 30], ["Ida", 75], ["Ian", 113], ["Max", 8]],
            [30, 75, 113, 8],
            "possible_summary_rows",
        ),
    ],
)
def test_what_cannot_be_told_reaches_the_price(rows, paid, code):
    found = read(delimited(padded([list(row) for row in rows])))
    assert found.columns["paid"] == paid
    assert code in [doubt.code for doubt in found.table.doubts("paid")]


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, *CLAIMS[:4], [], *CLAIMS[4:]],
        [HEADER, *(row for claim in CLAIMS for row in (claim, []))],
        [HEADER, *CLAIMS[:4], [], [name.upper() for name in HEADER], *CLAIMS[4:]],
        [*TABLE, ["C009", dt.date(2024, 1, 20), "Fire"]],
        [*TABLE, ["C009", dt.date(2024, 1, 20), "Fire", 0]],
        [*TABLE, ["C009", None, "Fire", 0]],
        [*TABLE, ["C009", None, "General average", 500]],
        [HEADER, *CLAIMS[:4], ["C099"], *CLAIMS[4:]],
        [HEADER, *CLAIMS[:4], ["NA", "NA", "NA", "NA"], *CLAIMS[4:]],
        [HEADER, *CLAIMS[:4], [], ["C099", None, "Fire", "disputed"], *CLAIMS[4:]],
        [["term", "paid"], *zip(["Annual", "Short"] * 4, PAID, strict=True)],
        [["grade", "paid"], *zip(["Good", "Average"] * 4, PAID, strict=True)],
        [["year", "paid"], *zip(range(2010, 2024), [*PAID, *[0] * 6], strict=True)],
        [["year", "wind", "paid"], [2020, 70, 5], [2021, 80, 9], [2022], [2023], [2024]],
        [[*HEADER, None, "note"], *([*c, None, "late" if c[3] < 4000 else None] for c in CLAIMS)],
        [[*HEADER, None, "fee", "tax"], *([*c, None, 5, 7] for c in CLAIMS)],
    ],
)
def test_a_record_that_looks_like_layout_is_kept_without_alarm(rows):
    found = read(delimited(padded([list(row) for row in rows])))
    records = [row for row in rows[1:] if row and row[0] != "CLAIM"]
    assert found.parsed.row_count == len(records)
    assert list(found.columns) == [name for name in rows[0] if name]
    assert not found.table.doubts("paid")


def test_random_listings_with_gaps_lose_no_row():
    rng = random.Random(0)
    for _ in range(60):
        rows = [HEADER]
        for at in range(rng.choice([4, 10, 40])):
            paid = rng.choice([0, None, *[round(rng.lognormvariate(8, 2))] * 6])
            date = rng.choice([None, *[dt.date(2020, 1, 1) + dt.timedelta(9 * at)] * 9])
            rows += [[f"C{at + 1}", date, rng.choice(["Fire", "Storm", "Theft"]), paid]]
            rows += [[]] * (rng.random() < 0.1)
        assert read(delimited(padded(rows))).parsed.row_count == sum(map(bool, rows)) - 1, rows


@pytest.mark.parametrize("label", ["Annual", "ANN", "Year", "Annual total", "Mean", "13", ""])
@pytest.mark.parametrize("months", [range(1, 13), ["Jan", "Feb", "Mar", "Apr"]])
def test_a_row_for_the_whole_year_is_not_a_month(label, months):
    if label == "13" and "Jan" in months:
        months = [f"{month:02}" for month in range(1, 13)]
    rows, rain = [["year", "month", "rain"]], []
    for year in (2020, 2021, 2022):
        own = [year - 2000 + 7.3 * at for at in range(len(months))]
        own = [round(value, 1) for value in own]
        rows += [
            *zip([year] * len(own), months, own, strict=True),
            [year, label, round(sum(own), 1)],
        ]
        rain += own
    assert read(delimited(rows)).columns["rain"] == rain


def test_statistics_below_a_short_station_table_leave_its_years_as_numbers():
    text = "Year,Jan,Feb\n2021,10,20\n2022,11,25\n2023,14,22\nNormal 1991-2020,12,21\n"
    text += "Highest,14,25\n,2023,2022\nLowest,10,20\n,2021,2021\n"
    assert read(text).columns == {
        "Year": [2021, 2022, 2023],
        "Jan": [10, 11, 14],
        "Feb": [20, 25, 22],
    }


@pytest.mark.parametrize("save", [*SAVED.values(), lambda rows: ods({"Claims": rows})])
def test_range_chooses_the_cells(save):
    rows = [["Title"], [], *([None, *row] for row in beside([["Cause", "Total"], *BY_CAUSE]))]
    content = save([*rows, [None, "X9", dt.date(2024, 1, 30), "Hail", 5]])
    found = read(content, range="$b$3:E11")
    assert (found.columns["paid"], list(found.columns), found.codes) == (PAID, HEADER, [])
    assert (found.parsed.reading.range, found.parsed.reading.header_row) == ("B3:E11", 3)
    assert read(content, range="G:H").columns["Total"] == [270300, 72660]
    assert read(content, range="E4:E6").columns == {"column_1": PAID[:3]}
    assert refusal(content, range="Z90:Z99").field == "range"


def test_a_range_that_cannot_apply_is_refused():
    assert refusal('[{"a": 1}]', range="A1:B2").field == "range"
    for bad in ("A4", "F9:A1", "A0:B2", "Sheet1!A1:B2"):
        with pytest.raises(ValueError, match="A4:F200"):
            read("a\n1\n", range=bad)


@pytest.mark.parametrize(
    ("header", "origin"),
    [
        (["Accident Year", 12, 24, 36], 2020),
        (["Origin", 1, 2, 3], "AY"),
        (["UWY", 6, 18, 30], 2020),
    ],
)
def test_the_ages_of_a_triangle_are_its_header(header, origin):
    names = [f"AY{2020 + at}" if origin == "AY" else origin + at for at in range(3)]
    rows = zip(names, [1200, 1300, 1100], [2100, 2250, None], [2500, None, None], strict=True)
    found = read(delimited([header, *rows]))
    assert (list(found.columns), found.parsed.row_count) == (list(map(str, header)), 3)
