"""What a route receives: the caller, checked against the route's roles, and the service."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request

from tailquote_app.errors import ForbiddenError
from tailquote_app.roles import ADMINS, EVERYONE, QUOTERS, READERS, UNDERWRITERS, Caller, Role
from tailquote_app.service import Service
from tailquote_app.storage.database import Database


@dataclass(frozen=True)
class Call:
    service: Service
    caller: Caller
    request: Request

    @property
    def database(self) -> Database:
        return self.service.database

    @property
    def secret(self) -> str:
        return self.request.headers["authorization"].split(maxsplit=1)[1].strip()

    def count_as(self, requests: int) -> None:
        """Spends that many of the key's requests in all. Call it on the event loop."""
        if limit := self.request.scope.get("rate_limit"):
            limit.spend(self.caller.key_id, requests, paid=1)


def _admit(roles: frozenset[Role]) -> Callable[[Request], Awaitable[Call]]:
    async def call(request: Request) -> Call:
        caller: Caller = request.scope["caller"]
        if caller.role not in roles:
            raise ForbiddenError(
                "forbidden",
                f"A key with the role {caller.role} may not do this. Use one with the role "
                f"{' or '.join(sorted(roles))}.",
            )
        return Call(request.app.state.service, caller, request)

    return call


AdminCall = Annotated[Call, Depends(_admit(ADMINS))]
UnderwriterCall = Annotated[Call, Depends(_admit(UNDERWRITERS))]
ReaderCall = Annotated[Call, Depends(_admit(READERS))]
QuoterCall = Annotated[Call, Depends(_admit(QUOTERS))]
AnyCall = Annotated[Call, Depends(_admit(EVERYONE))]
