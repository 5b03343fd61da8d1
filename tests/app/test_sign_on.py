"""Tokens from a real OpenID Connect provider."""

import base64
import hashlib
import time

import httpx
import pytest

from tailquote_app.errors import SetupError
from tailquote_app.settings import read_settings
from tests.support.api import Api, body, problem
from tests.support.sign_on import AUDIENCE, new_key, signed_on


@pytest.fixture(scope="module")
def site(new_database):
    """On PostgreSQL and with a client's secret; the console's tests use SQLite and none."""
    with signed_on(
        new_database("postgresql"),
        oidc_audience=f"{AUDIENCE},confidential",
        oidc_client_id="confidential",
        oidc_client_secret="a secret: 100% +",
    ) as site:
        site.while_away = site.caller().get("/v1/quotes"), site.server.api.get("/v1/quotes")
        with site.provider():
            yield site


def whoami(caller):
    return body(caller.get("/v1/keys/current"))


def test_keys_work_while_the_provider_is_away_and_tokens_once_it_is_back(site):
    with_token, with_key = site.while_away
    problem(with_token, 503, "sign_on_unavailable")
    assert with_key.status_code == 200
    assert whoami(site.caller())["role"] == "admin"
    assert whoami(site.server.api.with_role("viewer"))["role"] == "viewer"


def test_a_program_gets_its_own_token_for_this_audience_only(site):
    def program(resource):
        form = {"grant_type": "client_credentials", "resource": resource}
        answer = httpx.post(
            f"{site.issuer}/token", data=form, auth=("robot", "robot"), trust_env=False
        )
        return Api(site.server.url, body(answer)["access_token"])

    robot = program(AUDIENCE)
    assert (whoami(robot)["name"], whoami(robot)["role"]) == ("robot", "underwriter")
    problem(robot.get("/v1/keys"), 403, "forbidden")
    assert "aud" in problem(program("urn:payroll").get("/v1/quotes"), 401)["detail"]


def test_a_person_signs_in_by_the_code_flow_and_is_in_the_trail(site):
    anyone, verifier = Api(site.server.url, None), "v" * 43
    start = body(anyone.get("/console/sign-on", params={"start": True}))
    challenge = base64.urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest()).rstrip(b"=")
    request = {
        "response_type": "code",
        "client_id": start["client_id"],
        "scope": start["scope"],
        "redirect_uri": f"{site.server.url}/",
        "code_challenge": challenge.decode(),
        "code_challenge_method": "S256",
    }
    with httpx.Client(follow_redirects=True, trust_env=False) as browser:
        login = browser.get(start["address"], params=request)
        code = browser.post(login.url, data={"login": "writer"}).url.params["code"]
    grant = {"code": code, "code_verifier": verifier, "redirect_uri": request["redirect_uri"]}
    token = body(anyone.post("/console/sign-on", json=grant))["token"]
    problem(anyone.post("/console/sign-on", json=grant), 401, "sign_on_refused")

    person = Api(site.server.url, token)
    quote = person.quote(person.model_contract(), limit=30)
    trail = body(site.server.api.get("/v1/audit", params={"key_id": quote["key_id"]}))["data"]
    assert [entry["action"] for entry in trail] == [
        *("quote.created", "contract.created", "calibration.created", "person.identified")
    ]
    named = {"issuer": site.issuer, "subject": "writer", "name": "Test Underwriter"}
    assert all(entry["person"] == named | {"email": "writer@example.com"} for entry in trail)
    assert token not in site.server.output


@pytest.mark.parametrize(
    ("claims", "status", "code"),
    [
        ({"exp": time.time() - 60}, 401, "token_expired"),
        ({"exp": None}, 401, "invalid_token"),
        ({"sub": None}, 401, "invalid_token"),
        ({"nbf": time.time() + 86_400}, 401, "invalid_token"),
        ({"iss": "another issuer"}, 401, "invalid_token"),
        ({"algorithm": "none"}, 401, "invalid_token"),
        ({"algorithm": "HS256", "key": "k" * 32}, 401, "invalid_token"),
        ({"key": new_key()}, 401, "invalid_token"),
        ({"groups": None}, 403, "no_role"),
        ({"groups": ["admin", {"it": 1}]}, 403, "no_role"),
        ({"groups": "partners"}, 403, "no_organisation"),
        ({"groups": "partners", "firm": {"name": ["A", "B"]}}, 403, "no_organisation"),
    ],
)
def test_a_token_that_proves_too_little_is_refused(site, claims, status, code):
    problem(site.caller(**claims).get("/v1/keys/current"), status, code)


def test_text_that_only_looks_like_a_token_is_refused(site):
    problem(Api(site.server.url, "a.b.c").get("/v1/quotes"), 401, "invalid_token")
    large = Api(site.server.url, None).post("/console/sign-on", content=bytes(1_100_000))
    problem(large, 413)


def test_a_broker_shares_a_book_with_the_keys_of_their_organisation(site):
    api = site.server.api
    contract_id = api.model_contract()
    api.publish(contract_id)
    person = site.caller(sub="outsider", groups=["everyone", "partners"], firm={"name": "Acme"})
    quote = person.quote(contract_id, attachment=20, limit=30)
    assert quote["view"] == "broker"
    for organisation, status in (("Acme", 200), ("Other", 404)):
        broker = api.with_role("broker", organisation=organisation)
        assert broker.get(f"/v1/quotes/{quote['id']}").status_code == status


def test_a_person_keeps_their_id_and_each_change_of_role_is_in_the_trail(site):
    groups = (["everyone"], ["everyone"], ["everyone", "pricing"])
    (person,) = {whoami(site.caller(sub="mover", name="N\0", groups=one))["id"] for one in groups}
    trail = body(site.server.api.get("/v1/audit", params={"resource_id": person}))["data"]
    assert [entry["details"]["role"] for entry in trail] == ["underwriter", "viewer"]


def test_a_retry_under_a_new_token_is_never_given_a_wrong_secret(site):
    asked = {"json": {"name": "Portal", "role": "viewer"}, "headers": {"Idempotency-Key": "one"}}
    first = site.caller()
    assert body(first.post("/v1/keys", **asked), 201) == body(first.post("/v1/keys", **asked), 201)
    problem(site.caller().post("/v1/keys", **asked), 409, "secret_not_repeatable")


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"ISSUER": "https://login.example.com"}, "AUDIENCE: .*set both"),
        ({"AUDIENCE": "tailquote"}, "AUDIENCE: .*set both"),
        ({"ISSUER": "http://login.example.com", "AUDIENCE": "a"}, "ISSUER: .*https"),
        ({"ISSUER": "login.example.com", "AUDIENCE": "a"}, "ISSUER: .*https"),
        ({"ROLES": "pricing"}, "ROLES: .*pairs"),
        ({"ROLES": "pricing=actuary"}, "ROLES: .*underwriter"),
    ],
)
def test_settings_that_cannot_work_stop_the_start(monkeypatch, given, named):
    for name, value in given.items():
        monkeypatch.setenv(f"TAILQUOTE_OIDC_{name}", value)
    with pytest.raises(SetupError, match=f"TAILQUOTE_OIDC_{named}"):
        read_settings()
