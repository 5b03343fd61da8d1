"""Every method. A new one is a folder with a `METHODS` tuple, and a line here."""

import json
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

from tailquote.contract import Contract
from tailquote.errors import InputError
from tailquote.method import Method

FOLDERS = (
    "experience_rating",
    "hybrid",
    "excess_layer",
    "index_trigger",
    "weather",
    "zones",
    "ruin",
    "basis_risk",
    "models",
    "catastrophe",
    "evaluation",
    "portfolio",
)


@cache
def methods() -> Mapping[str, Method]:
    """Name → method, loaded on first use so that importing the library stays quick."""
    modules = (import_module(f"tailquote.{folder}.methods") for folder in FOLDERS)
    return {method.name: method for module in modules for method in module.METHODS}


def load_contract(stored: str | bytes | Mapping[str, Any]) -> Contract:
    """The contract that `Contract.model_dump_json` wrote, or that the API answered with."""
    fields = json.loads(stored) if isinstance(stored, str | bytes) else stored
    method = methods().get(fields.get("method", ""))
    if method is None or method.contract is None or fields.get("format") != 1:
        raise InputError(
            "unknown_contract_format",
            f"This release cannot read a {fields.get('method')!r} contract in format "
            f"{fields.get('format')!r}. Open it with the release that wrote it, or a later one.",
        )
    if apart := fields.get("kept_apart"):
        raise InputError(
            "contract_incomplete",
            f"This answer leaves out the contract's `{apart[0]}`, which is large. Ask for the "
            "contract again with `?expand=record`.",
        )
    own = method.contract.model_fields
    return method.contract.model_validate({k: v for k, v in fields.items() if k in own})
