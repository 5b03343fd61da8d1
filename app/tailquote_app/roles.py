"""Who is calling, and the groups of roles that routes admit."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

Role = Literal["admin", "underwriter", "viewer", "broker"]

ADMINS: frozenset[Role] = frozenset({"admin"})
UNDERWRITERS: frozenset[Role] = ADMINS | {"underwriter"}
READERS: frozenset[Role] = UNDERWRITERS | {"viewer"}
QUOTERS: frozenset[Role] = UNDERWRITERS | {"broker"}
EVERYONE: frozenset[Role] = READERS | QUOTERS


@dataclass(frozen=True)
class Caller:
    key_id: str
    """The id of a key, or of a person who signed on."""
    name: str
    role: Role
    organisation: str | None = None
    expires_at: datetime | None = None

    @property
    def is_broker(self) -> bool:
        return self.role == "broker"

    @property
    def broker(self) -> str | None:
        """Whose book a broker's quotes go to: its organisation's, or else its own key's."""
        if not self.is_broker:
            return None
        return f"organisation:{self.organisation}" if self.organisation else self.key_id


# These two have no row: one lives in the environment, the other is whoever can run commands.
ENVIRONMENT = Caller("key_environment", "TAILQUOTE_ADMIN_KEY", "admin")
OPERATOR = Caller("key_operator", "command line", "admin")
ANY_BROKER = Caller("key_nobody", "any broker", "broker")
"""Never calls. It stands for the reader of a document that a broker may be sent."""
