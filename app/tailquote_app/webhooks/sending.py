"""One signed request to a webhook, as the Standard Webhooks specification describes it."""

import base64
import hmac
import secrets
import ssl
import time
from collections.abc import Sequence
from datetime import datetime
from functools import cache

import anyio
import httpx

import tailquote
from tailquote import InputError
from tailquote.records import Record
from tailquote_app.ids import now
from tailquote_app.webhooks import addresses

_SECRET_PREFIX = "whsec_"
_ANSWER_SECONDS = 15
_CONNECT_SECONDS = 5


class DeliveryAttempt(Record):
    at: datetime
    seconds: float
    status_code: int | None
    """What the receiver answered, if it did. Its body is never read."""
    error: str | None
    """Null where the receiver took it."""


def new_secret() -> str:
    return _SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def signed_headers(secret: str, event_id: str, body: bytes) -> dict[str, str]:
    sent = str(int(time.time()))
    key = base64.b64decode(secret.removeprefix(_SECRET_PREFIX))
    signature = hmac.digest(key, f"{event_id}.{sent}.".encode() + body, "sha256")
    return {
        "Content-Type": "application/json",
        "User-Agent": f"Tailquote/{tailquote.__version__}",
        "webhook-id": event_id,
        "webhook-timestamp": sent,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }


async def send(
    url: str, headers: dict[str, str], body: bytes, allowed: Sequence[addresses.Network]
) -> DeliveryAttempt:
    at, began, status = now(), time.monotonic(), None
    try:
        # One limit for the whole exchange, which a receiver cannot stretch by answering slowly.
        with anyio.fail_after(_ANSWER_SECONDS):
            target = addresses.parse(url)
            status = await _post(target, await addresses.checked(target, allowed), headers, body)
        error = _complaint(status)
    except InputError as refusal:
        error = refusal.detail
    except (TimeoutError, httpx.TimeoutException):
        error = "The receiver did not answer in time."
    except (httpx.LocalProtocolError, httpx.RemoteProtocolError):
        error = "The receiver hung up, or did not answer in HTTP."
    except (OSError, httpx.HTTPError) as failure:
        error = f"The receiver cannot be reached: {str(failure) or type(failure).__name__}."
    seconds = round(time.monotonic() - began, 3)
    return DeliveryAttempt(at=at, seconds=seconds, status_code=status, error=error)


def _complaint(status: int) -> str | None:
    if httpx.codes.is_success(status):
        return None
    if httpx.codes.is_redirect(status):
        return f"The receiver answered {status}. Redirects are not followed, so give the final URL."
    return f"The receiver answered {status}."


async def _post(
    url: httpx.URL, checked: Sequence[addresses.Address], headers: dict[str, str], body: bytes
) -> int:
    """Connects to a checked address. The name serves only for `Host` and for the certificate."""
    request = httpx.Request(
        "POST",
        url.copy_with(host=str(checked[0])),
        headers=headers | {"Host": url.netloc.decode()},
        content=body,
        extensions={
            "sni_hostname": url.raw_host.decode(),
            "timeout": {"connect": _CONNECT_SECONDS},
        },
    )
    try:
        # Unlike a client, a bare transport knows no redirects, proxies or cookies.
        async with httpx.AsyncHTTPTransport(verify=_trusted()) as transport:
            response = await transport.handle_async_request(request)
            await response.aclose()
    except (httpx.ConnectError, httpx.ConnectTimeout):
        if len(checked) == 1:
            raise
        return await _post(url, checked[1:], headers, body)
    return response.status_code


@cache
def _trusted() -> ssl.SSLContext:
    """The usual authorities, or those in SSL_CERT_FILE. Loading them is slow."""
    return httpx.create_ssl_context()
