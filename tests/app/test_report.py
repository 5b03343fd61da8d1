from html.parser import HTMLParser

import pytest

from tailquote_app.report import text
from tests.support.api import body, problem
from tests.support.markup import MARKUP, marked_up_calibrations
from tests.support.shared import shared_path


class Page(HTMLParser):
    def __init__(self, response):
        super().__init__()
        assert response.status_code == 200, response.text
        assert response.headers["content-type"].startswith("text/html")
        self.tags, self.attributes, self.texts = [], set(), []
        self.feed(response.text)
        self.text = "".join(self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture(scope="module")
def hurricanes(api):
    return api.calibrate(
        "index_trigger",
        api.upload(shared_path("data", "us_hurricanes.csv")),
        name="Wind trigger",
        index=["wind_kt"],
        loss="damage",
        payout={"points": [[100, 5000], [130, 20000]]},
        index_law="fitted",
        years=118,
        currency="USD",
        unit=1e6,
    )


def test_a_quotes_report_holds_everything_and_needs_nothing(api, hurricanes):
    quote = api.quote(hurricanes["contract_id"], limit=10000, brokerage=0.1, reference="Gulf 1")
    answer = api.get(f"/v1/quotes/{quote['id']}/report")
    page, interval = Page(answer), quote["interval"]
    misses = hurricanes["result"]["scorecard"]["in_sample"]["misses"]
    dataset = body(api.get(f"/v1/datasets/{hurricanes['dataset_id']}"))
    assert quote["warnings"]
    for expected in (
        "Wind trigger",
        "Gulf 1",
        "10,000 xs 0",
        f"USD {float(quote['payable']):,.2f}",
        f"90% interval: {interval['lower']:,.0f} to {interval['upper']:,.0f}",
        f"{misses['count']} ({100 * misses['rate']:.3g}%)",
        "Payout per year (USD millions)",
        dataset["sha256"],
        hurricanes["contract_id"],
        *(notice["message"].replace("`", "") for notice in quote["warnings"]),
    ):
        assert expected in page.text
    assert page.tags.count("svg") == 4
    assert not {"script", "link", "img", "iframe"} & set(page.tags)
    assert not {"src", "href", "xlink:href", "style"} & page.attributes
    assert "://" not in answer.text
    assert "default-src 'none'" in answer.headers["content-security-policy"]


def test_names_with_markup_stay_text_in_the_page_and_its_charts(api):
    for job in marked_up_calibrations(api):
        page = Page(api.get(f"/v1/contracts/{job['contract_id']}/report"))
        assert "img" not in page.tags
        assert "onerror" not in page.attributes
        assert page.texts.count(MARKUP) >= 1
        assert "svg" in page.tags


def test_a_cover_with_no_finite_price_says_so(api):
    contract_id = api.model_contract(severity={"kind": "pareto", "minimum": 1, "shape": 0.8})
    assert "no finite price" in Page(api.get(f"/v1/contracts/{contract_id}/report")).text
    job_id = body(api.get(f"/v1/contracts/{contract_id}"))["calibration_id"]
    first = body(api.get(f"/v1/calibrations/{job_id}/summary"))["headlines"][0]
    assert (first["label"], first["value"]) == ("Premium per event", "No price")


def test_a_summary_leads_with_the_price_and_its_interval(api, hurricanes):
    summary = body(api.get(f"/v1/calibrations/{hurricanes['id']}/summary"))
    result, first = hurricanes["result"], summary["headlines"][0]
    assert summary["money_unit"] == "USD millions"
    assert first["label"] == "Technical premium per year"
    assert first["value"] == f"{result['premium']:,.0f}"
    assert first["interval"].endswith(f"{result['premium_interval']['upper']:,.0f}")
    (points,) = (table for table in summary["tables"] if table["title"] == "Points")
    assert [row[:2] for row in points["rows"]] == [["100", "5,000"], ["130", "20,000"]]


def test_a_job_with_no_result_has_no_summary_and_no_charts(api):
    job = body(api.submit("analyses", "zone_study", wait=0, repeats=100), 202)
    body(api.post(f"/v1/analyses/{job['id']}/cancel"))
    problem(api.get(f"/v1/analyses/{job['id']}/summary"), 404, "no_result")
    assert body(api.get(f"/v1/analyses/{job['id']}/charts"))["data"] == []


@pytest.mark.parametrize(
    ("name", "value", "shown"),
    [
        ("premium_rate", 0.0477, "4.77%"),
        ("decay_rate", 0.0477, "0.0477"),
        ("likelihood_ratio", {"lower": 0.9, "upper": 1.5}, "0.9 to 1.5"),
        ("ruin_probability", 2.3e-8, "<0.0001%"),
        ("premium", 999.96, "1,000"),
        ("theta", [1200.0, -0.5], "1,200; -0.5"),
        ("zone", "north_east", "north_east"),
    ],
)
def test_a_value_is_shown_in_its_own_unit(name, value, shown):
    assert text.show(name, value) == shown
