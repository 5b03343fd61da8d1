"""The service under a path prefix, behind a real nginx."""

import pytest

from tailquote_app.client import Client
from tests.support.api import Api, body, problem
from tests.support.console import Console
from tests.support.processes import ADMIN_KEY, Server
from tests.support.proxies import nginx

PREFIX = "/tools/pricing"


@pytest.fixture(scope="module")
def server(new_database):
    with Server(new_database("sqlite"), root_path=f"{PREFIX}/") as own:
        yield own


@pytest.fixture(scope="module", params=["prefix taken off", "prefix passed on"])
def origin(request, server):
    location = {
        "prefix taken off": f"location {PREFIX}/ {{ proxy_pass {server.url}/; }}",
        "prefix passed on": f"location {PREFIX} {{ proxy_pass {server.url}; }}",
    }
    with nginx(location[request.param]) as address:
        yield address


def test_every_location_leads_to_what_was_created(origin):
    api, outside = Api(origin + PREFIX, ADMIN_KEY), Api(origin, ADMIN_KEY)
    upload = api.send_file({"loss": [(200 / n) ** 0.6 for n in range(1, 201)]})
    job = api.submit("calibrations", "excess_layer", body(upload, 201), loss="loss", years=5)
    quote = api.post("/v1/quotes", json={"contract_id": body(job, 201)["contract_id"], "limit": 5})
    for created in (upload, job, quote):
        assert body(outside.get(created.headers["location"])) == created.json()
    with Client(origin + PREFIX, ADMIN_KEY) as client:
        assert client.bind(quote.json()["id"]).status == "bound"


def test_a_key_is_still_needed_and_probes_need_no_prefix(origin, server):
    for path in ("/v1/quotes", "/metrics"):
        problem(Api(origin + PREFIX, None).get(path), 401, "key_required")
    body(server.api.get("/readyz"))


def test_the_console_and_the_api_reference_work(origin, server, window):
    with window.page.context.browser.new_page() as page:
        console = Console(page, origin + PREFIX)
        page.goto(f"{origin}{PREFIX}/")
        console.sign_in(ADMIN_KEY).open(f"contracts/{server.api.model_contract()}")
        console.shows(".canvas svg", "Return period (years)")
        page.goto(f"{origin}{PREFIX}/docs")
        console.shows(".opblock-summary-path", "/v1/quotes").shows(".servers", PREFIX)
        assert console.faults == []


def test_the_bare_prefix_leads_to_the_console(origin):
    answer = Api(origin, None).get(PREFIX, follow_redirects=True)
    assert (answer.status_code, answer.url.path) == (200, f"{PREFIX}/")
