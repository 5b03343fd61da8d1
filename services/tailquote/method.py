"""How a method presents itself to the registry, and so to the API, the console and the tests."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Literal, TypeVar

from tailquote.contract import Contract
from tailquote.data import Table
from tailquote.display import Shown, View
from tailquote.errors import Notice
from tailquote.figures import Figure
from tailquote.specs import Result, Spec

Progress = Callable[[float], None]
"""Called with the share of the work that is done, from 0 to 1."""

ResultT = TypeVar("ResultT", bound=Result, covariant=True)
ContractT = TypeVar("ContractT", bound=Contract, covariant=True)

Input = Literal["data", "index_data", "contract", "contracts", "terms", "book", "candidates"]
"""The keywords that a method can take besides `spec`.

`data` and `index_data` are tables, `contract` a contract, `contracts` a mapping from a label to
a contract, and `terms` a quote's terms on `contract`. `book` and `candidates` are sequences of
`BookQuote`.
"""


def no_progress(done: float) -> None:
    """The default, for a caller that shows none."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """Reports one part of the work as the stretch from `start` to `end` of the whole."""
    return lambda done: progress(start + (end - start) * done)


@dataclass(frozen=True, kw_only=True, repr=False)
class Analysis(Shown, Generic[ResultT]):
    """A result, with what its reader must know and see."""

    result: ResultT
    warnings: tuple[Notice, ...] = ()
    figures: tuple[Figure, ...] = ()
    table: Table | None = None
    """Figures for each row, too long for the result; the service offers them as a download."""

    def __post_init__(self) -> None:
        object.__setattr__(self.result, "_analysis", self)

    def _view(self) -> View:
        return View(
            type(self).__name__,
            self.result.model_dump(mode="json"),
            [notice.model_dump() for notice in self.warnings],
            result=type(self.result),
        )

    def _charts(self) -> Sequence[Figure]:
        return self.figures

    def _rows(self) -> Table | None:
        return self.table


@dataclass(frozen=True, kw_only=True, repr=False)
class Calibration(Analysis[ResultT], Generic[ResultT, ContractT]):
    """An analysis that also gives a contract."""

    contract: ContractT

    def _view(self) -> View:
        return replace(super()._view(), money=self.contract._view().money)


@dataclass(frozen=True, kw_only=True)
class Example:
    """A request that runs in a second or two, on simulated data."""

    spec: Mapping[str, Any] = field(default_factory=dict)
    """The request's fields, less `method` and the ids."""
    data: Callable[[], Table] | None = None
    calibration: str | None = None
    """The method whose example gives the contract, and the data, that this one studies."""
    variant: Mapping[str, Any] | None = None
    """Changes to that example which give a second contract, where this one studies several."""


@dataclass(frozen=True, kw_only=True)
class Method:
    """One calibration or analysis."""

    title: str
    question: str
    """What it answers, in an underwriter's words."""
    spec: type[Spec]
    result: type[Result]
    run: Callable[..., Analysis[Result]]
    """Called as `run(spec=…, progress=…, **inputs)`."""
    check: Callable[..., object] | None = None
    """Called as `check(spec=…, **inputs)`: raises at once whatever needs no fit to be known."""
    contract: type[Contract] | None = None
    """Set for a calibration."""
    needs: tuple[Input, ...] = ("data",)
    accepts: tuple[Input, ...] = ()
    """Optional inputs, passed only when they are given."""
    example: Example

    @property
    def name(self) -> str:
        return str(self.spec.model_fields["method"].default)

    @property
    def kind(self) -> Literal["calibration", "analysis"]:
        return "calibration" if self.contract else "analysis"
