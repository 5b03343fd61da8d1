"""Puts a request in the one form that the routes know, whatever a proxy or a client made of it."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# The framework writes the prefix into these two itself, once it is told of it.
_SELF_DESCRIBING = ("/docs", "/openapi.json")


class Front:
    """Behind this, a path has no prefix, HEAD is GET, and `Prefer` is one line."""

    def __init__(self, app: ASGIApp, root_path: str) -> None:
        self._app = app
        self._root = root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        if scope["path"] == self._root:
            # The console's addresses are relative, so its page needs the closing slash.
            await RedirectResponse(f"{self._root}/")(scope, receive, send)
            return

        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if headers.get("location", "").startswith("/"):
                    headers["location"] = self._root + headers["location"]
            await send(message)

        await self._app(self._plain(scope), receive, sending if self._root else send)

    def _plain(self, scope: Scope) -> Scope:
        # A copy, because the server reads the method again to leave out the body of a HEAD.
        plain = dict(scope)
        if scope["method"] == "HEAD":
            plain["method"] = "GET"
        # Some proxies take the prefix off, and some pass it on.
        if scope["path"].startswith(f"{self._root}/"):
            plain["path"] = scope["path"].removeprefix(self._root)
        if plain["path"] in _SELF_DESCRIBING:
            plain["root_path"] = self._root
        if len(preferences := Headers(scope=scope).getlist("prefer")) > 1:
            MutableHeaders(scope=plain)["prefer"] = ", ".join(preferences)
        return plain
