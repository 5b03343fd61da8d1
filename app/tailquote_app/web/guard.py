"""What happens around every request: its id, key, rate and size, then its log line.

It is middleware and not a dependency, so that no body is read for a caller with no key.
"""

import re
import secrets
import time

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from tailquote import InputError
from tailquote_app import logs
from tailquote_app.service import Service
from tailquote_app.web.authentication import identify
from tailquote_app.web.failures import respond
from tailquote_app.web.metrics import Metrics
from tailquote_app.web.rate_limit import RateLimit

_REQUEST_ID = re.compile(r"[\w.-]{1,64}", re.ASCII)
_JSON_BYTES = 1_000_000
_PAYOUT_BYTES = 20_000_000
_FORM_OVERHEAD = 65_536


class Guard:
    def __init__(self, app: ASGIApp, service: Service, metrics: Metrics) -> None:
        self._app = app
        self._service = service
        self._metrics = metrics
        self._rate = RateLimit(service.settings.rate_limit)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        began, headers, status = time.perf_counter(), Headers(scope=scope), 0
        given = headers.get("x-request-id", "")
        request_id = given if _REQUEST_ID.fullmatch(given) else f"req_{secrets.token_hex(10)}"
        token = logs.request_id.set(request_id)
        private = scope["path"].startswith(("/v1", "/metrics"))

        async def sending(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [
                    *message.get("headers", ()),
                    (b"x-request-id", request_id.encode()),
                    (b"x-content-type-options", b"nosniff"),
                    (b"cache-control", b"no-store" if private else b"no-cache"),
                ]
            await send(message)

        try:
            if private:
                scope["caller"] = caller = await identify(self._service, headers)
                if caller.role != "admin" or self._service.settings.rate_limit_admins:
                    self._rate.spend(caller.key_id)
                    scope["rate_limit"] = self._rate
            if scope["method"] == "POST":
                receive = self._bounded(scope, headers, receive)
            await self._app(scope, receive, sending)
        except ClientDisconnect:
            status = status or 499
        except Exception as error:
            if status:
                raise
            await respond(error)(scope, receive, sending)
        finally:
            self._account(scope, status, time.perf_counter() - began)
            logs.request_id.reset(token)

    def _bounded(self, scope: Scope, headers: Headers, receive: Receive) -> Receive:
        """Refuses a body that is too large, by its header or as it arrives."""
        if scope["path"] == "/v1/datasets":
            most = self._service.settings.max_upload_bytes
            remedy = "Send fewer rows or columns, or have TAILQUOTE_MAX_UPLOAD_BYTES raised."
            slack = _FORM_OVERHEAD
        else:
            most = _PAYOUT_BYTES if scope["path"].endswith("/payouts") else _JSON_BYTES
            remedy, slack = "Upload long tables as a dataset, and send its id.", 0
            # Every other body is JSON, whatever `curl -d` calls it.
            others = [pair for pair in scope["headers"] if pair[0] != b"content-type"]
            scope["headers"] = [*others, (b"content-type", b"application/json")]
        seen = 0

        def check(size: int) -> None:
            if size > most + slack:
                raise InputError("too_large", f"The body is over {most:,} bytes. {remedy}")

        async def receiving() -> Message:
            nonlocal seen
            message = await receive()
            seen += len(message.get("body", b""))
            check(seen)
            return message

        check(int(headers.get("content-length", 0)))
        return receiving

    def _account(self, scope: Scope, status: int, seconds: float) -> None:
        # The route's pattern, because a path is the caller's text and could hold a secret.
        route = getattr(scope.get("route"), "path", "other")
        self._metrics.observe(scope["method"], route, status, seconds)
        caller = scope.get("caller")
        logs.event(
            "request",
            method=scope["method"],
            route=route,
            status=status,
            milliseconds=round(1000 * seconds, 1),
            key_id=caller.key_id if caller else None,
        )
