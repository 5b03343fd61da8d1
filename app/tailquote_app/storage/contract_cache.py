"""Contracts in use, kept parsed, and their latest prices. Neither can go stale."""

from functools import lru_cache
from typing import Any
from weakref import WeakValueDictionary

from tailquote import Contract, Terms, load_contract, quote
from tailquote_app.storage import definitions
from tailquote_app.storage.database import Database

_CONTRACTS = 128
_PRICES = 1024
_LONGEST_TERMS = 2000


class ContractCache:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.load = lru_cache(_CONTRACTS)(self._load)
        self.parsed: WeakValueDictionary[str, Contract] = WeakValueDictionary()
        """Those that `load` gives with no wait."""
        self._remembered = lru_cache(_PRICES)(self._price)

    def price(self, contract_id: str, terms: str) -> dict[str, Any]:
        """The price of terms given as JSON. Callers share it, and must not change it.

        A preview is followed by its quote, and brokers ask for the same standard layers.
        """
        return (self._remembered if len(terms) <= _LONGEST_TERMS else self._price)(
            contract_id, terms
        )

    def _load(self, contract_id: str) -> Contract:
        with self._database.read() as connection:
            definition = definitions.whole(connection, contract_id)
        self.parsed[contract_id] = contract = load_contract(definition)
        return contract

    def _price(self, contract_id: str, terms: str) -> dict[str, Any]:
        price = quote(self.load(contract_id), Terms.model_validate_json(terms))
        return price.model_dump(mode="json")
