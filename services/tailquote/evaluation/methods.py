"""The registry's entries for the analyses that take any method's contract."""

from tailquote.evaluation.backtesting import backtest
from tailquote.evaluation.comparing import comparison
from tailquote.evaluation.ledger import read_ledger
from tailquote.evaluation.lineup import read_lineup
from tailquote.evaluation.result import BacktestResult, ComparisonResult
from tailquote.evaluation.spec import BacktestSpec, ComparisonSpec
from tailquote.method import Example, Method

METHODS: tuple[Method, ...] = (
    Method(
        title="Backtest",
        question="What would this contract or quote have paid, row by row and year by year?",
        spec=BacktestSpec,
        result=BacktestResult,
        run=backtest,
        check=read_ledger,
        needs=("data", "contract"),
        accepts=("terms",),
        example=Example(
            calibration="index_trigger",
            spec={"date": "date", "first_year": 1925, "last_year": 2024},
        ),
    ),
    Method(
        title="Comparison",
        question="Which of these contracts protects better for the money?",
        spec=ComparisonSpec,
        result=ComparisonResult,
        run=comparison,
        check=read_lineup,
        needs=("data", "contracts"),
        example=Example(
            calibration="index_trigger",
            variant={"payout": {"kind": "linear", "points": [[85, 0], [137, 150]]}},
            spec={"resamples": 500},
        ),
    ),
)
