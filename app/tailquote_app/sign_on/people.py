"""Who a token's claims describe, and what they may do."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, get_args

import sqlalchemy as sa

from tailquote_app.errors import ForbiddenError
from tailquote_app.ids import digest
from tailquote_app.roles import Role
from tailquote_app.settings import Settings
from tailquote_app.storage.audit import record
from tailquote_app.storage.database import Database, upsert
from tailquote_app.storage.tables import people

# Broker comes first: an outsider who is also in a group for everyone must not see the model.
_PRECEDENCE: tuple[Role, ...] = ("broker", "admin", "underwriter", "viewer")
_UNSTORABLE = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff]")


@dataclass(frozen=True, kw_only=True)
class Person:
    id: str
    issuer: str
    subject: str
    name: str
    email: str | None
    role: Role
    organisation: str | None


def described_by(claims: Mapping[str, Any], settings: Settings) -> Person:
    issuer, subject = claims["iss"], claims["sub"]
    names = (_text(claims.get(name)) for name in ("name", "preferred_username", "email", "sub"))
    role = _role(claims, settings)
    return Person(
        # A name or an address can pass to someone else. The issuer's subject cannot.
        id=f"usr_{digest(ascii((issuer, subject)))[:28]}",
        issuer=issuer,
        subject=_text(subject) or "",
        name=next(filter(None, names), "Unnamed"),
        email=_text(claims.get("email")),
        role=role,
        organisation=_organisation(claims, settings) if role == "broker" else None,
    )


def _text(value: object) -> str | None:
    return _UNSTORABLE.sub("\ufffd", value) if isinstance(value, str) and value else None


def _values(claims: Mapping[str, Any], name: str) -> list[str]:
    """A name with dots is a claim's own, as in a URL, or else a path into nested ones."""
    found: Any = claims
    for step in [name] if name in claims else name.split("."):
        found = found.get(step) if isinstance(found, Mapping) else None
    listed = found if isinstance(found, list) else [found]
    return [text for one in listed if (text := _text(str(one) if type(one) is int else one))]


def _role(claims: Mapping[str, Any], settings: Settings) -> Role:
    meanings = settings.oidc_roles or {role: role for role in get_args(Role)}
    given = {meanings.get(value) for value in _values(claims, settings.oidc_role_claim)}
    for role in _PRECEDENCE:
        if role in given:
            return role
    raise ForbiddenError(
        "no_role",
        f"You are signed in, but your token's claim `{settings.oidc_role_claim}` gives you no role "
        "here. Ask an admin to give you one at the sign-on provider.",
    )


def _organisation(claims: Mapping[str, Any], settings: Settings) -> str | None:
    names = set(_values(claims, settings.oidc_organisation_claim))
    # A broker with none would have a book, and so a capacity, apart from their firm's.
    if len(names) != 1:
        raise ForbiddenError(
            "no_organisation",
            f"A broker acts for one organisation, but your token's claim "
            f"`{settings.oidc_organisation_claim}` names {len(names) or 'none'}. Ask an admin to "
            "set it at the sign-on provider.",
        )
    return names.pop()


def remember(database: Database, person: Person) -> None:
    """Puts a person in the audit trail when first seen, and when their name or role changes."""
    with database.read() as connection:
        known = connection.execute(sa.select(people).where(people.c.id == person.id)).first()
    if known and Person(**known._mapping) == person:
        return
    details = {name: value for name, value in vars(person).items() if name != "id"}
    # Several requests with one new token arrive together, and only the first changes the row.
    differs = sa.or_(*(people.c[name].is_distinct_from(value) for name, value in details.items()))
    with database.write() as connection:
        insert = upsert(connection, people).values(**vars(person))
        change = insert.on_conflict_do_update(index_elements=["id"], set_=details, where=differs)
        if connection.execute(change.returning(people.c.id)).first():
            record(connection, person.id, "person.identified", person.id, details)
