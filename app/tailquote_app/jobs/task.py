"""A job as its child process sees it: values in, values out, and no database."""

from dataclasses import dataclass, field
from typing import Any

from tailquote import Calibration, Contract, Notice, TailquoteError, Terms, load_contract, quote
from tailquote.method import Method, Progress
from tailquote.portfolio import BookQuote
from tailquote.pricing import percentages
from tailquote.registry import methods
from tailquote_app.datasets.reading import StoredTable
from tailquote_app.exports import to_csv, to_parquet
from tailquote_app.storage import definitions
from tailquote_app.storage.rows import Calibrated, Json


@dataclass(frozen=True)
class Outcome:
    result: Json
    warnings: list[Json]
    figures: list[Json]
    download: bytes | None
    contract: Calibrated | None


@dataclass(frozen=True)
class StoredQuote:
    id: str
    name: str
    contract_id: str
    terms: Json
    premium: float
    expected_payout: float


@dataclass(frozen=True)
class StoredContract:
    name: str
    dataset: str | None
    definition: Json


@dataclass(frozen=True)
class StoredBook:
    quotes: list[StoredQuote]
    candidates: list[StoredQuote]
    contracts: dict[str, StoredContract]
    warnings: list[Notice]
    """Of how the quotes were chosen."""

    def arguments(self) -> dict[str, list[BookQuote]]:
        # Each contract is opened once: that is how the library knows which quotes share it.
        opened = {id_: load_contract(one.definition) for id_, one in self.contracts.items()}

        def open_quote(one: StoredQuote) -> BookQuote:
            return BookQuote(
                one.id,
                opened[one.contract_id],
                Terms.model_validate(one.terms),
                premium=one.premium,
                expected_payout=one.expected_payout,
                name=one.name,
                contract_name=self.contracts[one.contract_id].name,
                dataset=self.contracts[one.contract_id].dataset,
            )

        return {
            "book": [open_quote(one) for one in self.quotes],
            "candidates": [open_quote(one) for one in self.candidates],
        }


@dataclass
class Task:
    request: Json
    tables: dict[str, bytes] = field(default_factory=dict)
    """The method's keyword → Parquet."""
    contracts: dict[str, Json] = field(default_factory=dict)
    """Id → definition."""
    terms: Json | None = None
    book: StoredBook | None = None

    @property
    def _method(self) -> Method:
        return methods()[self.request["method"]]

    def _arguments(self) -> dict[str, Any]:
        method = self._method
        fields = {k: v for k, v in self.request.items() if k in method.spec.model_fields}
        arguments: dict[str, Any] = {"spec": method.spec.model_validate(fields)}
        arguments |= {keyword: StoredTable(parquet) for keyword, parquet in self.tables.items()}
        contracts = {label: load_contract(stored) for label, stored in self.contracts.items()}
        if "contracts" in method.needs:
            arguments["contracts"] = contracts
        elif contracts:
            (arguments["contract"],) = contracts.values()
        if self.terms is not None:
            arguments["terms"] = Terms.model_validate(self.terms)
        return arguments | (self.book.arguments() if self.book else {})

    def check(self, progress: Progress) -> None:
        """Raises what can be known without fitting."""
        if self._method.check:
            self._method.check(**self._arguments())

    def run(self, progress: Progress) -> Outcome:
        found = self._method.run(progress=progress, **self._arguments())
        contract = found.contract if isinstance(found, Calibration) else None
        doubts = percentages.of_loadings(self.request)
        if contract and doubts:
            contract = contract.model_copy(update={"warnings": (*doubts, *contract.warnings)})
        warnings: dict[Notice, None] = dict.fromkeys([*doubts, *found.warnings])
        warnings |= dict.fromkeys(contract.warnings if contract else ())
        warnings |= dict.fromkeys(self.book.warnings if self.book else ())
        # A book's table has millions of cells, most of them zero, which Parquet stores in little.
        export = to_parquet if self.book else to_csv
        return Outcome(
            result=found.result.model_dump(mode="json"),
            warnings=[notice.model_dump() for notice in warnings],
            figures=[figure.model_dump(mode="json") for figure in found.figures],
            download=None if found.table is None else export(found.table),
            contract=_columns(contract) if contract else None,
        )


def _columns(contract: Contract) -> Calibrated:
    definition, bulk = definitions.split(contract)
    try:
        # Priced from what is stored, which also proves that it opens.
        price = quote(load_contract(definitions.joined(definition, bulk))).model_dump(mode="json")
    except TailquoteError:
        price = None
    return Calibrated(
        basis=contract.frequency.basis,
        currency=contract.currency,
        unit=contract.unit,
        price=price,
        terms=contract.term_sheet().model_dump(mode="json"),
        definition=definition,
        bulk=bulk,
    )
