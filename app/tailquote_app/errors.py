"""What the service refuses, beyond the library's own errors. `web.problems` gives the status."""

from tailquote import TailquoteError


class UnauthenticatedError(TailquoteError):
    """No key, or one that is not valid."""


class ForbiddenError(TailquoteError):
    """The key's role does not allow it."""


class NotFoundError(TailquoteError):
    """It does not exist, or the caller may not know that it does."""

    @classmethod
    def of(cls, noun: str, *, field: str | None = None) -> "NotFoundError":
        detail = f"There is no {noun} with that id. Check it against the list of them."
        return cls("not_found", detail, field=field)


class ConflictError(TailquoteError):
    """The resource is in a state that rules it out."""


class GoneError(TailquoteError):
    """It is no longer kept."""


class UnavailableError(TailquoteError):
    """Another service that the request needs does not answer."""


class BusyError(TailquoteError):
    """A limit on traffic was reached; the same request will work later."""

    def __init__(self, code: str, detail: str, retry_after: int = 1) -> None:
        super().__init__(code, detail)
        self.retry_after = retry_after


class SetupError(TailquoteError):
    """The settings or the database do not let the service start."""
