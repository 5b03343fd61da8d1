"""Every failure leaves as `application/problem+json`."""

import errno
from collections.abc import Mapping

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from tailquote import TailquoteError
from tailquote_app.errors import BusyError, UnauthenticatedError, UnavailableError
from tailquote_app.logs import log
from tailquote_app.problems import Problem
from tailquote_app.storage.database import UNAVAILABLE
from tailquote_app.web.validation import invalid_request

MEDIA_TYPE = "application/problem+json"

_HTTP_PROBLEMS = {
    400: ("unreadable_body", "The body cannot be read. Send JSON in UTF-8, or a well-formed form."),
    404: ("not_found", "There is no such route. The routes are listed at /docs."),
    405: ("method_not_allowed", "This route does not take that HTTP method. See /docs."),
}


def respond(error: Exception, body_type: object = None) -> Response:
    """The answer for any exception."""
    if isinstance(error, HTTPException) and isinstance(error.__cause__, TailquoteError):
        # FastAPI wraps whatever is raised while it reads the body.
        error = error.__cause__
    if isinstance(error, UnauthenticatedError):
        return _send(Problem.of(error), {"WWW-Authenticate": "Bearer"})
    if isinstance(error, BusyError):
        return _send(Problem.of(error), {"Retry-After": str(error.retry_after)})
    if isinstance(error, UnavailableError):
        return _send(Problem.of(error), {"Retry-After": "5"})
    if isinstance(error, TailquoteError):
        return _send(Problem.of(error))
    if isinstance(error, RequestValidationError):
        return _send(invalid_request(error.errors(), error.body, body_type))
    if isinstance(error, HTTPException):
        code, detail = _HTTP_PROBLEMS.get(error.status_code, ("http_error", str(error.detail)))
        return _send(Problem.plain(error.status_code, code, detail), error.headers)
    if isinstance(error, UNAVAILABLE) or getattr(error, "errno", None) == errno.ENOSPC:
        log.error("storage unavailable: %s", getattr(error, "orig", error))
        detail = (
            "The database cannot be reached, is read-only or has a full disk. Try again shortly, "
            "with the same `Idempotency-Key`."
        )
        return _send(Problem.plain(503, "storage_unavailable", detail), {"Retry-After": "2"})
    log.error("unexpected error", exc_info=error)
    detail = "The service failed. Give its operator the `X-Request-Id` of this answer."
    return _send(Problem.plain(500, "internal_error", detail))


def _send(problem: Problem, headers: Mapping[str, str] | None = None) -> Response:
    return Response(problem.model_dump_json(), problem.status, headers, media_type=MEDIA_TYPE)


def install(app: FastAPI) -> None:
    """Replaces FastAPI's own two handlers. The guard catches everything else."""

    async def handle(request: Request, error: Exception) -> Response:
        body = getattr(request.scope.get("route"), "body_field", None)
        return respond(error, body.field_info.annotation if body else None)

    app.add_exception_handler(HTTPException, handle)
    app.add_exception_handler(RequestValidationError, handle)
