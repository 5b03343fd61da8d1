"""Requests that survive a restart or a busy service, without doing anything twice."""

import time
import uuid
from typing import Any

import httpx

from tailquote_app.client.models import ApiError

_TRY_AGAIN = {429, 502, 503, 504}
_LONGEST_PAUSE = 60.0


class Transport:
    def __init__(self, url: str, key: str, *, timeout: float, retries: int) -> None:
        headers = {"Authorization": f"Bearer {key}"}
        self._http = httpx.Client(base_url=url, headers=headers, timeout=timeout)
        self._retries = retries

    def close(self) -> None:
        self._http.close()

    def send(
        self, verb: str, path: str, *, wait: float = 0, done_if: str | None = None, **content: Any
    ) -> httpx.Response:
        """Each try of a POST has the same idempotency key.

        `done_if` is the refusal which, on a retry, means that a try with no answer took effect.
        """
        headers = {"Idempotency-Key": str(uuid.uuid4())} if verb == "POST" else {}
        if wait:
            headers["Prefer"] = f"wait={wait:g}"
        tries = 0
        while True:
            pause = 0.25 * 2**tries
            try:
                response = self._http.request(verb, path, headers=headers, **content)
            except httpx.TransportError as error:
                failure = ApiError(
                    {
                        "code": "unreachable",
                        "detail": f"No answer from {self._http.base_url} ({error}). Check the "
                        "address, and that `tailquote serve` is running.",
                    }
                )
            else:
                if response.is_success:
                    return response
                failure = _refusal(response)
                if tries and failure.code == done_if:
                    return response
                if response.status_code not in _TRY_AGAIN:
                    raise failure
                if (asked := response.headers.get("retry-after", "")).isdecimal():
                    pause = float(asked)
            if tries >= self._retries:
                raise failure
            time.sleep(min(pause, _LONGEST_PAUSE))
            tries += 1


def _refusal(response: httpx.Response) -> ApiError:
    if response.headers.get("content-type") == "application/problem+json":
        return ApiError(response.json())
    detail = f"{response.url} answered {response.status_code}. Check that it is a Tailquote server."
    return ApiError({"code": "http_error", "detail": detail, "status": response.status_code})
