"""Real files, and the Danish losses saved in many ways, through the service."""

import json

import pytest

from tests.support.api import body, problem
from tests.support.files import delimited, number_text, ods, read, xlsx
from tests.support.shared import shared_path, table

LAYER = {"loss": "loss", "years": 11, "threshold": 10}
TREND = {"date": "date", "annual_rate": 0.03, "to": 1990}


def raw(name):
    return shared_path("data", "raw", name)


def profile(dataset, name):
    return next(column for column in dataset["columns"] if column["name"] == name)


@pytest.mark.parametrize(
    ("name", "rows", "column", "missing", "total"),
    [
        ("noaa_storm_events.csv", 391, "DAMAGE_PROPERTY", 33, 6_210_600),
        ("tsa_claims_2015.xlsx", 8667, "Close Amount", 2066, 611_137.05),
        ("nfip_losses_by_state.xlsx", 49, "Total Payments", 3, 146_781_217.12),
    ],
)
def test_real_claims_files(api, name, rows, column, missing, total):
    dataset = api.upload(raw(name))
    found = profile(dataset, column)
    assert (dataset["row_count"], found["missing"]) == (rows, missing)
    assert found["sum"] == pytest.approx(total, abs=0.005)


@pytest.mark.parametrize(
    ("name", "rows", "rate", "loss", "annual_mean"),
    [
        ("hurricane_elt_semicolons.csv", 32_060, "Rate", "Loss", 6_309_377.06),
        ("rms_style_elt.csv", 6049, "rate", "mean", 6_126_505.99),
    ],
)
def test_real_event_tables(name, rows, rate, loss, annual_mean):
    events = read(raw(name).read_bytes()).table
    assert events.row_count == rows
    assert events[rate] @ events[loss] == pytest.approx(annual_mean, abs=0.005)


def test_oasis_files(api):
    samples = read(raw("oasis_splt.csv").read_bytes()).table
    mean = samples["Loss"][samples["SampleId"] == -1].sum() / 1000
    assert mean == pytest.approx(235_819.24, abs=0.005)
    dataset = api.upload(raw("oasis_melt.csv"))
    answer = api.submit("calibrations", "event_table", dataset, rate="EventRate", loss="MeanLoss")
    assert problem(answer, 422)["column"] == "EventRate"


def danish():
    columns = table("danish_fire.csv")
    return list(zip(columns["date"].tolist(), columns["loss"].tolist(), strict=True))


def written(rows, date, number, label):
    total = [label, number(sum(loss for _, loss in rows))]
    return [["Date", "Loss "], *([day.strftime(date), number(loss)] for day, loss in rows), total]


def german(rows):
    return written(rows, "%d.%m.%Y", lambda x: number_text(x, 6, ",", ".") + " €", "Summe")


def american(rows):
    return written(rows, "%m/%d/%y", lambda x: f"${x:,.6f}", "")


def dressed(rows):
    return [["Brandschäden Dänemark, 1980-1990"], [], *rows, [], ["Quelle: Kopenhagen, 1991"]]


def as_records(rows):
    return json.dumps({"rows": [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]})


def native(rows):
    return [["date", "loss"], ["Grand total", sum(loss for _, loss in rows)], *rows]


SAVED_AS = {
    "German Excel": lambda rows: delimited(dressed(german(rows)), ";", "\r\n").encode("cp1252"),
    "UTF-16 with tabs": lambda rows: delimited(german(rows), "\t", "\r\n").encode("utf-16"),
    "American": lambda rows: delimited(american(rows)).encode("utf-8-sig"),
    "sep line": lambda rows: ("sep=|\r" + delimited(native(rows), "|", "\r")).encode(),
    "xlsx with a cover": lambda rows: xlsx({"Cover": [["Fire"]], "Data": dressed(native(rows))}),
    "xlsx of text": lambda rows: xlsx({"Data": dressed(german(rows))}),
    "ods": lambda rows: ods({"Cover": [["Fire"]], "Data": native(rows)}),
    "JSON of text": lambda rows: as_records(german(rows)).encode(),
}


def premium(api, dataset, **spec):
    job = api.calibrate("excess_layer", dataset, **(LAYER | spec))
    return api.quote(job["contract_id"], attachment=20, limit=50)["technical_premium"]


@pytest.fixture(scope="module")
def clean(api):
    return api.upload(shared_path("data", "danish_fire.csv"))


@pytest.fixture(scope="module")
def trended_premium(api, clean):
    return premium(api, clean, trend=TREND)


@pytest.mark.parametrize("way", SAVED_AS)
def test_the_danish_losses_give_one_premium(api, trended_premium, way):
    dataset = api.upload(SAVED_AS[way](danish()))
    assert dataset["row_count"] == 2167
    assert "total_row_left_out" in [warning["code"] for warning in dataset["warnings"]]
    assert premium(api, dataset, trend=TREND) == pytest.approx(trended_premium, rel=1e-12)


def test_a_bare_column_with_decimal_commas_and_a_total(api, clean):
    losses = [loss for _, loss in danish()]
    dataset = api.upload("\n".join(number_text(x, 6, ",") for x in [*losses, sum(losses)]).encode())
    assert premium(api, dataset, loss="column_1") == premium(api, clean)


def test_an_ambiguous_file_names_the_option_that_settles_it(api):
    rows = [[f"{day:%m}/01/{day:%Y}", number_text(loss, 3, ",")] for day, loss in danish()]
    content = delimited([["date", "loss"], *rows], ";").encode()
    for options, option in (({}, "`decimal`"), ({"decimal": ","}, "`day_first`")):
        dataset = api.upload(content, **options)
        assert any(option in warning["message"] for warning in dataset["warnings"])
        answer = api.submit("calibrations", "excess_layer", dataset, trend=TREND, **LAYER)
        assert option in problem(answer, 422)["detail"]
    dataset = api.upload(content, decimal=",", day_first=False)
    first = body(api.get(f"/v1/datasets/{dataset['id']}/rows", params={"limit": 1}))["data"]
    assert (first, dataset["warnings"]) == ([{"date": "1980-01-01", "loss": 1.684}], [])


def test_stray_text_is_refused_by_row(api):
    rows = [["date", "loss"], *danish()]
    rows[700] = ["1984-01-01", "see file"]
    answer = api.submit(
        "calibrations", "excess_layer", api.upload(delimited(rows).encode()), **LAYER
    )
    assert problem(answer, 422, "not_a_number")["rows"] == [700]


def test_broken_and_oversized_files_get_a_4xx(api):
    book = xlsx({"Data": [["loss"], [1]]})
    for content in (b"", bytes(range(256)) * 9, book[:-99], b'{"rows": [{"a": 1', b"a," * 600):
        problem(api.send_file(content), 422)
    far = xlsx({"Data": {(0, 0): "loss", (1_048_575, 16_383): 1}})
    problem(api.send_file(far), 413, "too_large")
