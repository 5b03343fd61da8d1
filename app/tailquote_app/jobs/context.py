"""What a job's figures and result leave unsaid: the unit of its money, and its contracts' names."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tailquote.registry import methods
from tailquote_app.storage.database import Database, by_id, fetch
from tailquote_app.storage.tables import contracts, jobs
from tailquote_app.wording import money_unit

_ABOUT = by_id(contracts, *contracts.c["id", "name", "method", "currency", "unit"])
_CURRENCY = by_id(jobs, jobs.c.result["currency"].as_string().label("currency"))
# The id alone, or as a figure gives it: "1. hybrid (con_…)".
_CONTRACT_LABEL = re.compile(r"(?:\d+\. \w+ \()?(con_\w+)\)?")


@dataclass(frozen=True)
class JobContext:
    money: str
    """The job's own unit, or that of the contracts that it studies."""
    names: Mapping[str, str]
    """Id → name, of the contracts that it compares."""

    @classmethod
    def of(cls, database: Database, job_id: str, spec: Mapping[str, Any]) -> "JobContext":
        if "book" in methods()[spec["method"]].needs:
            with database.read() as connection:
                currency = fetch(connection, _CURRENCY, job_id, "analysis")["currency"]
            return cls(currency or "whole units", {})
        compared = spec.get("contract_ids", ())
        ids = [spec["contract_id"]] if spec.get("contract_id") else compared
        with database.read() as connection:
            rows = [fetch(connection, _ABOUT, one, "contract") for one in ids]
        priced: Mapping[Any, Any] = rows[0] if rows else spec
        names = {
            row["id"]: f"{place}. {row['name'] or methods()[row['method']].title}"
            for place, row in enumerate(rows if compared else (), 1)
        }
        return cls(money_unit(priced.get("currency"), priced.get("unit", 1)), names)

    def named(self, value: Any) -> Any:
        """Stored JSON, with each label that holds a contract's id replaced by its name."""
        if not self.names:
            return value
        if isinstance(value, dict):
            return {key: self.named(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self.named(item) for item in value]
        if isinstance(value, str) and (id_ := _CONTRACT_LABEL.fullmatch(value)):
            return self.names.get(id_[1], value)
        return value
