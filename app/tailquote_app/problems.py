"""The one shape of an error (RFC 9457), in an answer and on a failed job."""

from http import HTTPStatus

from tailquote import TailquoteError
from tailquote.records import Record
from tailquote_app.errors import (
    BusyError,
    ConflictError,
    ForbiddenError,
    GoneError,
    NotFoundError,
    UnauthenticatedError,
    UnavailableError,
)

_STATUS: dict[type[TailquoteError], int] = {
    UnauthenticatedError: 401,
    ForbiddenError: 403,
    NotFoundError: 404,
    ConflictError: 409,
    GoneError: 410,
    BusyError: 429,
    UnavailableError: 503,
}


class FieldProblem(Record):
    field: str | None
    detail: str


class Problem(Record):
    type: str = "about:blank"
    title: str
    status: int
    code: str
    """Stable, for programs. `ErrorCode` lists them."""
    detail: str
    """The cause and the remedy, for people."""
    field: str | None = None
    column: str | None = None
    row: int | None = None
    """The first offending row, counted from 1 below the header."""
    rows: tuple[int, ...] = ()
    """The first few."""
    errors: tuple[FieldProblem, ...] = ()
    """Each field that is wrong, where a request breaks its schema."""

    @classmethod
    def plain(cls, status: int, code: str, detail: str) -> "Problem":
        return cls(title=HTTPStatus(status).phrase, status=status, code=code, detail=detail)

    @classmethod
    def of(cls, error: TailquoteError) -> "Problem":
        status = 413 if error.code == "too_large" else _STATUS.get(type(error), 422)
        return cls.plain(status, error.code, encodable(error.detail)).replace(
            field=error.field and encodable(error.field),
            column=error.column and encodable(error.column),
            row=error.rows[0] if error.rows else None,
            rows=error.rows,
        )


def encodable(text: str) -> str:
    """JSON can spell half a character, which UTF-8 cannot."""
    return text.encode(errors="replace").decode()
