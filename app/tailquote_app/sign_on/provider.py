"""Talks to the provider: finds its endpoints and keys, checks its tokens, and redeems its codes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import quote

import httpx
import jwt

from tailquote_app.errors import UnauthenticatedError, UnavailableError
from tailquote_app.logs import log
from tailquote_app.settings import Settings, is_private_channel

Claims = dict[str, Any]

CLOCK_SECONDS = 30
"""How far the provider's clock and this one may differ."""
_ANSWER_SECONDS = 5
# No shared-secret algorithm: with one, whoever knows the public key could sign.
_ALGORITHMS = [
    *(f"{kind}{bits}" for kind in ("RS", "PS", "ES") for bits in (256, 384, 512)),
    "EdDSA",
]


@dataclass(frozen=True)
class Endpoints:
    issuer: str
    authorization: str | None
    token: str | None
    takes_basic: bool
    """Whether a client's secret goes in a header, and not in the form."""
    keys: jwt.PyJWKClient


class Provider:
    """Every method may wait for the network."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._issuer = str(settings.oidc_issuer).rstrip("/")
        self.client_id = settings.oidc_client_id or settings.oidc_audience[0]

    @cached_property
    def endpoints(self) -> Endpoints:
        """Asked for at the first need, so that keys work while the provider is away."""
        address = f"{self._issuer}/.well-known/openid-configuration"
        try:
            found = httpx.get(address, timeout=_ANSWER_SECONDS).raise_for_status().json()
            if found["issuer"].rstrip("/") != self._issuer:
                raise ValueError(f"it calls itself {found['issuer']}")
            named = ("jwks_uri", "authorization_endpoint", "token_endpoint")
            if not all(is_private_channel(found[name]) for name in named if name in found):
                raise ValueError("it names an endpoint that is not https")
            methods = found.get("token_endpoint_auth_methods_supported") or ["client_secret_basic"]
            return Endpoints(
                issuer=found["issuer"],
                authorization=found.get("authorization_endpoint"),
                token=found.get("token_endpoint"),
                takes_basic="client_secret_basic" in methods,
                keys=jwt.PyJWKClient(
                    found["jwks_uri"], timeout=_ANSWER_SECONDS, cooldown_duration=5
                ),
            )
        except (httpx.HTTPError, ValueError, KeyError, TypeError) as error:
            raise _unavailable(error) from None

    def verify(self, token: str) -> Claims:
        try:
            claims: Claims = jwt.decode(
                token,
                self._key_of(token).key,
                algorithms=_ALGORITHMS,
                issuer=self.endpoints.issuer,
                audience=self._settings.oidc_audience,
                leeway=CLOCK_SECONDS,
                options={"require": ["exp", "iss", "aud", "sub"]},
            )
        except jwt.ExpiredSignatureError:
            raise UnauthenticatedError(
                "token_expired", "This token has expired. Sign in again for a new one."
            ) from None
        except jwt.InvalidAudienceError:
            raise _invalid("its `aud` is not in TAILQUOTE_OIDC_AUDIENCE") from None
        except jwt.InvalidIssuerError:
            raise _invalid("its `iss` is not TAILQUOTE_OIDC_ISSUER") from None
        except jwt.MissingRequiredClaimError as error:
            raise _invalid(f"it has no `{error.claim}`") from None
        except jwt.ImmatureSignatureError:
            raise _invalid("it is dated in the future, so a clock is wrong") from None
        # A key of one kind with an algorithm of another is a TypeError.
        except (jwt.PyJWTError, TypeError, ValueError):
            raise _invalid("the provider did not sign it") from None
        return claims

    def _key_of(self, token: str) -> jwt.PyJWK:
        name = jwt.get_unverified_header(token).get("kid")
        keys = self.endpoints.keys
        try:
            known = keys.get_jwk_set().keys
        except (jwt.PyJWTError, OSError, ValueError) as error:
            raise _unavailable(error) from None
        # A provider with one key need not name it.
        if name is None and len(known) == 1:
            return known[0]
        try:
            return keys.get_signing_key(str(name))
        except (jwt.PyJWKClientConnectionError, OSError) as error:
            raise _unavailable(error) from None

    def redeem(self, grant: dict[str, str]) -> dict[str, Any]:
        """The provider's tokens for a code, or for a refresh token."""
        form, basic = grant | {"client_id": self.client_id}, None
        if self._settings.oidc_client_secret:
            secret = self._settings.oidc_client_secret.get_secret_value()
            if self.endpoints.takes_basic:
                form, basic = grant, (quote(self.client_id, safe=""), quote(secret, safe=""))
            else:
                form["client_secret"] = secret
        try:
            answer = httpx.post(
                str(self.endpoints.token), data=form, auth=basic, timeout=_ANSWER_SECONDS
            )
            if not answer.is_client_error:
                return dict(answer.raise_for_status().json())
            reason = answer.json()["error"]
        except (httpx.HTTPError, ValueError, KeyError, TypeError) as error:
            raise _unavailable(error) from None
        raise UnauthenticatedError(
            "sign_on_refused",
            f"The provider refused the sign-in ({reason}). Try again. If that fails too, have "
            "TAILQUOTE_OIDC_CLIENT_ID and TAILQUOTE_OIDC_CLIENT_SECRET checked.",
        )


def _invalid(reason: str) -> UnauthenticatedError:
    return UnauthenticatedError(
        "invalid_token", f"This token cannot be used: {reason}. Get one that is for this service."
    )


def _unavailable(cause: Exception) -> UnavailableError:
    log.error("sign-on provider unavailable: %r", cause)
    return UnavailableError(
        "sign_on_unavailable",
        "The sign-on provider does not answer as it should. Try again shortly, or use a key. The "
        "service's log has the cause.",
    )
