"""Single sign-on against a real provider, and the pages for keys and webhooks."""

import pytest

from tests.support.api import body, eventually
from tests.support.console import Console
from tests.support.receiver import Receiver
from tests.support.sign_on import signed_on


@pytest.fixture(scope="module")
def site(new_database):
    with signed_on(new_database("sqlite"), oidc_audience="console") as site, site.provider():
        yield site


@pytest.fixture
def visitor(window, site):
    """A browser in which nobody has signed in."""
    with window.page.context.browser.new_context() as context:
        yield Console(context.new_page(), site.server.url)


def log_in(visitor, login):
    visitor.press("Sign in with your work account")
    visitor.field("Login").fill(login)
    visitor.page.keyboard.press("Enter")


def test_a_person_returns_to_their_page_and_stays_signed_in(visitor, site):
    page = visitor.page
    page.goto(f"{visitor.url}/#/keys")
    log_in(visitor, "brief")
    visitor.shows(".account", "Test Admin").shows("td", "Person identified")
    assert page.url == f"{visitor.url}/#/keys"

    def token():
        return page.evaluate("sessionStorage['tailquote.key']")

    for _ in range(2):
        held = token()
        eventually(lambda held=held: token() != held, every=0.3)
    visitor.press("Sign out")
    visitor.shows("h1", "Sign in")
    assert page.evaluate("sessionStorage.length") == 0
    assert [fault for fault in visitor.faults if site.issuer not in fault] == []


def test_a_sign_in_that_fails_says_why_and_a_key_still_works(visitor, site):
    visitor.page.goto(f"{visitor.url}/?code=given&state=by-a-link")
    visitor.shows(".failure", "not started here")
    log_in(visitor, "nobody")
    visitor.shows(".failure", "no such account")
    log_in(visitor, "visitor")
    visitor.shows(".failure", "gives you no role")

    visitor.unfold("Use a key instead")
    visitor.field("Key").fill(site.server.api.key)
    visitor.page.keyboard.press("Enter")
    visitor.shows(".account", "Admin").open("webhooks")
    with Receiver() as receiver:
        visitor.field("Address").fill(receiver.url)
        visitor.press("Create the webhook")
        visitor.shows(".error", "not a public address")


def test_an_admin_makes_a_webhook_and_reads_its_log(console, api):
    contract_id = api.model_contract()
    with Receiver() as receiver:
        console.sign_in(api.key).open("webhooks")
        console.field("Address").fill(receiver.url)
        console.field("Name").fill("Policy system")
        console.press("Create the webhook")
        console.shows("td", "Policy system")
        (webhook,) = body(api.get("/v1/webhooks"))["data"]
        receiver.webhook = webhook | {"secret": console.page.locator(".secret").inner_text()}
        receiver.path, receiver.status = f"/v1/webhooks/{webhook['id']}", 500
        quote = api.quote(contract_id, limit=20)
        receiver.log(api, "failed")
        assert receiver.events()[0]["data"] == quote

        console.press("Policy system")
        console.shows("td", "The receiver answered 500.")
        receiver.status = 204
        console.press("Retry what is undelivered")
        receiver.log(api, "delivered")
        console.settled().press("Delete")
        console.page.locator("dialog").wait_for()
        console.press("Delete")
        console.shows(".empty", "There is none yet.")
