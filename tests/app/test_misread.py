"""Files that are easily misread, from the upload to the quote, and the options over HTTP."""

import pytest

from tests.support.api import body, problem
from tests.support.files import read, xlsx
from tests.support.shared import shared_path

WINTER = [{"column": "Month", "op": "in", "value": [11, 12, 1, 2]}]
TREND = {"date": "date", "annual_rate": 0.05, "to": "2025-01-01"}


def misread(name):
    return shared_path("data", "misread", name)


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


def step(api, dataset, index, direction, at):
    payout = {"kind": "step", "points": [[at, 100]]}
    spec = {"index": index, "direction": direction, "payout": payout, "one_per_period": True}
    return api.calibrate("index_trigger", dataset, **spec)


@pytest.mark.parametrize(
    ("name", "spec", "premium", "code"),
    [
        ("summary_below.xlsx", {}, 85_740, None),
        ("group_headings.xlsx", {}, 85_740, None),
        ("prenumbered.xlsx", {}, 85_740, None),
        ("sheet_per_year.xlsx", {}, 85_740, "sheet_guessed"),
        ("currency_column.csv", {}, 85_740, "mixed_currencies"),
        ("one_foreign_amount.csv", {}, 2_131_250, "mixed_currencies"),
        ("annual_rows.csv", {"loss": "rain", "years": 3}, 120, None),
        ("padded_month.csv", {"loss": "rain", "years": 1, "where": WINTER}, 195, None),
        (
            "two_digit_years.csv",
            {"loss": "loss", "years": 70, "trend": TREND},
            19_953,
            "two_digit_years",
        ),
    ],
)
def test_yearly_prices(api, name, spec, premium, code):
    dataset = api.upload(misread(name))
    job = api.calibrate("event_table", dataset, **{"loss": "paid", "years": 4} | spec)
    quote = api.quote(job["contract_id"])
    assert quote["premium"] == pytest.approx(premium, abs=0.5)
    assert code is None or code in codes(dataset) & codes(job) & codes(quote)


@pytest.mark.parametrize(
    ("name", "trigger", "premium"),
    [
        ("sentinel_low.csv", ("rain_mm", "below", 300), 200 / 17),
        ("station_statistics.csv", ("Mar", "above", 34), 25),
        ("space_aligned.txt", ("rain", "below", 100), 40),
    ],
)
def test_step_prices(api, name, trigger, premium):
    job = step(api, api.upload(misread(name)), *trigger)
    assert api.quote(job["contract_id"])["premium"] == pytest.approx(premium)


def test_a_code_reaches_the_quote_and_is_never_paid(api):
    job = step(api, api.upload(misread("sentinel_low.csv")), "rain_mm", "below", 300)
    assert "missing_value_code" in codes(api.quote(job["contract_id"]))
    path = f"/v1/contracts/{job['contract_id']}/payouts"
    for code in (-999, -99.9, 9999, 999.9):
        problem(api.post(path, json={"rows": [{"rain_mm": code}]}), 422, "missing_value")
    assert body(api.post(path, json={"rows": [{"rain_mm": 99}]}))["payouts"] == [100]


@pytest.mark.parametrize(
    ("name", "options", "column", "rows", "total"),
    [
        ("zero_filled.xlsx", {}, "paid", 8, 342_960),
        ("two_columns.txt", {}, "rain", 5, 2055),
        ("triangle.csv", {}, "24", 4, 6350),
        ("not_available.csv", {}, "insured_cost", 7, 2_136_000),
        ("units_row.csv", {}, "wind", 4, 260),
        ("trace.csv", {"zero": "T", "missing": "M"}, "prcp", 11, 2.66),
    ],
)
def test_columns(name, options, column, rows, total):
    parsed = read(misread(name).read_bytes(), **options).parsed
    (found,) = (one for one in parsed.columns if one.name == column)
    assert (parsed.row_count, found.stray, found.sum) == (rows, 0, pytest.approx(total))


def test_lists_of_options_in_the_query_and_in_the_form(api):
    content = b"day,rain\n1,4\n2,M\n3,(D)\n4,-999\n5,7\n6,8\n"
    cases = [
        # Words alone leave the guess at numbers on.
        (["M", "(D)"], 3),
        ("M,(D),8", 3),
        ('["M","(D)","-999"]', 3),
        ("", 0),
        ("[]", 0),
        (None, 1),
    ]
    for missing, count in cases:
        given = {} if missing is None else {"missing": missing}
        for where in ("params", "data"):
            answer = api.post("/v1/datasets", files={"file": content}, **{where: given})
            assert body(answer, 201)["columns"][1]["missing"] == count, (missing, where)
    book = xlsx({name: [["paid"], [5], [7]] for name in ("2023", "2024")})
    for sheet in (["2023", "2024"], "2023,2024", "[1, 2]"):
        assert api.upload(book, sheet=sheet)["row_count"] == 4
    assert problem(api.send_file(book, range="A4"), 422)["field"] == "range"
