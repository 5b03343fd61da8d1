"""The console's half of the code flow that needs the server.

The browser makes the PKCE verifier and checks `state`. The code is redeemed here, so that the page
talks to no other origin and never holds the client's secret.
"""

from typing import Annotated, Any

from fastapi import FastAPI, Request, Response
from pydantic import Field

from tailquote import TailquoteError
from tailquote.records import Record
from tailquote_app.errors import (
    ForbiddenError,
    NotFoundError,
    UnauthenticatedError,
    UnavailableError,
)
from tailquote_app.ids import now
from tailquote_app.sign_on.door import SignOn
from tailquote_app.web.responses import answer

_Value = Annotated[str, Field(min_length=1, max_length=10_000, pattern=r"^[ -~]+$")]


class CodeGrant(Record):
    code: _Value
    code_verifier: _Value
    redirect_uri: _Value


class RefreshGrant(Record):
    refresh_token: _Value


def install(app: FastAPI) -> None:
    app.add_api_route("/console/sign-on", describe_sign_on, include_in_schema=False)
    app.add_api_route("/console/sign-on", redeem, methods=["POST"], include_in_schema=False)


async def describe_sign_on(request: Request, start: bool = False) -> dict[str, Any]:
    """Whether there is single sign-on. Only `start` asks the provider, which may be away."""
    service = request.app.state.service
    if not (service.sign_on and start):
        return {"offered": bool(service.sign_on)}
    provider = service.sign_on.provider
    address = await service.sign_on.ask(lambda: provider.endpoints.authorization)
    if not address:
        raise UnavailableError(
            "sign_on_unavailable", "The provider has no sign-in page. Use a key."
        )
    return {
        "address": address,
        "client_id": provider.client_id,
        "scope": service.settings.oidc_scopes,
    }


async def redeem(request: Request, grant: CodeGrant | RefreshGrant) -> Response:
    sign_on: SignOn | None = request.app.state.service.sign_on
    if sign_on is None:
        raise NotFoundError("not_found", "This service has no single sign-on. Use a key.")
    kind = "authorization_code" if isinstance(grant, CodeGrant) else "refresh_token"
    form = grant.model_dump() | {"grant_type": kind}
    tokens = await sign_on.ask(lambda: sign_on.provider.redeem(form))
    refusal: TailquoteError = UnauthenticatedError(
        "sign_on_refused", "The provider gave no token. Have TAILQUOTE_OIDC_SCOPES checked."
    )
    # Many providers' access tokens are opaque, or are for another audience, or hold no roles.
    for token in filter(None, (tokens.get("access_token"), tokens.get("id_token"))):
        try:
            caller = await sign_on.admit(str(token))
        except (UnauthenticatedError, ForbiddenError) as error:
            # That a sound token has no role says more than that the other is not for us.
            refusal = refusal if isinstance(refusal, ForbiddenError) else error
            continue
        # Seconds and not a time, because the browser's clock may be wrong.
        seconds = ((caller.expires_at or now()) - now()).total_seconds()
        renewal = tokens.get("refresh_token")
        return answer({"token": token, "seconds": seconds, "refresh_token": renewal})
    raise refusal
