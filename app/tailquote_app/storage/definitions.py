"""A contract's JSON as it is stored: the definition, and any large record apart from it."""

import sqlalchemy as sa
from pydantic_core import to_json

from tailquote import Contract
from tailquote_app.storage.database import by_id, fetch
from tailquote_app.storage.rows import Json
from tailquote_app.storage.tables import contracts

_MOST_BYTES_IN_AN_ANSWER = 200_000


def split(contract: Contract) -> tuple[Json, Json | None]:
    """The definition, which names in `kept_apart` what it lacks, and those fields."""
    fields = contract.model_dump(mode="json")
    large = [
        name
        for name in contract.bulky_fields
        if len(to_json(fields[name])) > _MOST_BYTES_IN_AN_ANSWER
    ]
    if not large:
        return fields, None
    return fields | dict.fromkeys(large) | {"kept_apart": large}, {n: fields[n] for n in large}


def joined(definition: Json, bulk: Json | None) -> Json:
    return definition | bulk | {"kept_apart": []} if bulk else definition


def whole(connection: sa.Connection, contract_id: str, field: str = "contract_id") -> Json:
    """All that `load_contract` needs."""
    query = by_id(contracts, contracts.c.definition, contracts.c.bulk, contracts.c.provenance)
    row = fetch(connection, query, contract_id, "contract", field=field)
    definition, spec = joined(row["definition"], row["bulk"]), row["provenance"]["spec"]
    if "source" not in definition and (spec.get("where") or spec.get("trend")):
        # Release 1.0.0 kept these in the request alone. Settlement warns by them.
        source = {"where": spec.get("where") or [], "trended": bool(spec.get("trend"))}
        return definition | {"source": source}
    return definition
