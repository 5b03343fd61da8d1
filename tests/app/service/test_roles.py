"""Every route, with every role and with no key. A route that is not listed here fails."""

import re

import pytest

from tailquote_app.api import routes_only
from tests.support.api import Api, problem

ADMIN = {"admin"}
WRITERS = ADMIN | {"underwriter"}
READERS = WRITERS | {"viewer"}
QUOTERS = WRITERS | {"broker"}
ALL = READERS | QUOTERS
PUBLIC = ALL | {None}

ALLOWED = {
    "GET /": PUBLIC,
    "GET /console/forms.json": PUBLIC,
    "GET /console/vega.js": PUBLIC,
    "GET /console/sign-on": PUBLIC,
    "POST /console/sign-on": PUBLIC,
    "GET /healthz": PUBLIC,
    "GET /readyz": PUBLIC,
    "GET /docs": PUBLIC,
    "GET /docs/oauth2-redirect": PUBLIC,
    "GET /openapi.json": PUBLIC,
    "GET /metrics": READERS,
    "GET /v1/methods": READERS,
    "GET /v1/methods/{}/example": READERS,
    "POST /v1/datasets": WRITERS,
    "GET /v1/datasets": READERS,
    "GET /v1/datasets/{}": READERS,
    "GET /v1/datasets/{}/rows": READERS,
    "GET /v1/datasets/{}/file": READERS,
    "GET /v1/datasets/{}/suggestions": READERS,
    "DELETE /v1/datasets/{}": WRITERS,
    **{
        route.replace("JOBS", jobs): roles
        for jobs in ("calibrations", "analyses")
        for route, roles in {
            "POST /v1/JOBS": WRITERS,
            "GET /v1/JOBS": READERS,
            "GET /v1/JOBS/{}": READERS,
            "GET /v1/JOBS/{}/table": READERS,
            "GET /v1/JOBS/{}/charts": READERS,
            "GET /v1/JOBS/{}/summary": READERS,
            "POST /v1/JOBS/{}/cancel": WRITERS,
        }.items()
    },
    "GET /v1/contracts": ALL,
    "GET /v1/contracts/{}": ALL,
    "GET /v1/contracts/{}/charts": READERS,
    "GET /v1/contracts/{}/report": READERS,
    "POST /v1/contracts/{}/payouts": WRITERS,
    "POST /v1/contracts/{}/publish": WRITERS,
    "POST /v1/contracts/{}/withdraw": WRITERS,
    "POST /v1/contracts/{}/rename": WRITERS,
    "POST /v1/contracts/{}/archive": WRITERS,
    "POST /v1/contracts/{}/restore": WRITERS,
    "POST /v1/quotes": QUOTERS,
    "POST /v1/quotes/batch": QUOTERS,
    "POST /v1/quotes/preview": QUOTERS,
    "GET /v1/quotes": ALL,
    "GET /v1/quotes/{}": ALL,
    "GET /v1/quotes/{}/charts": READERS,
    "GET /v1/quotes/{}/report": READERS,
    "GET /v1/quotes/{}/slip": ALL,
    "POST /v1/quotes/{}/approve": WRITERS,
    "POST /v1/quotes/{}/cancel": WRITERS,
    "POST /v1/quotes/{}/bind": QUOTERS,
    "POST /v1/quotes/{}/decline": QUOTERS,
    "POST /v1/quotes/{}/payouts": WRITERS,
    "GET /v1/portfolio": READERS,
    "GET /v1/portfolio/capacity": READERS,
    "GET /v1/portfolio/risk": READERS,
    "GET /v1/analyses/{}/report": READERS,
    "POST /v1/analyses/{}/dataset": WRITERS,
    "POST /v1/keys": ADMIN,
    "GET /v1/keys": ADMIN,
    "GET /v1/keys/current": ALL,
    "DELETE /v1/keys/{}": ADMIN,
    "GET /v1/audit": ADMIN,
    "GET /v1/events": ALL,
    "POST /v1/webhooks": ADMIN,
    "GET /v1/webhooks": ADMIN,
    "GET /v1/webhooks/{}": ADMIN,
    "DELETE /v1/webhooks/{}": ADMIN,
    "GET /v1/webhooks/{}/deliveries": ADMIN,
    "POST /v1/webhooks/{}/retry": ADMIN,
}
STATIC_FILES = {"/console", "/static-offline-docs"}


def test_every_route_is_listed():
    app = routes_only()
    served = {(verb, path) for path, verbs in app.openapi()["paths"].items() for verb in verbs}
    mounts = set()
    for route in app.routes:
        if hasattr(route, "methods"):
            served |= {(verb, route.path) for verb in route.methods - {"HEAD"}}
        elif hasattr(route, "path"):
            mounts.add(route.path)
    assert {f"{verb.upper()} {re.sub('{.*?}', '{}', path)}" for verb, path in served} == set(
        ALLOWED
    )
    assert mounts == STATIC_FILES


@pytest.mark.parametrize("role", ["admin", "underwriter", "viewer", "broker", None])
def test_each_role_reaches_its_own_routes_only(api, role):
    caller = api.with_role(role) if role else Api(api.url, None)
    for route, roles in ALLOWED.items():
        verb, path = route.replace("{}", "nothing").split()
        answer = caller.request(verb, path, **({"json": {}} if verb == "POST" else {}))
        if role in roles:
            assert answer.status_code in (200, 404, 422), (route, answer.text)
        else:
            problem(answer, 403 if role else 401)
