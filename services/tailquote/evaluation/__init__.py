"""Runs any method's contracts on a table: one through the years, or several side by side."""

from tailquote.evaluation.backtesting import backtest
from tailquote.evaluation.comparing import comparison
from tailquote.evaluation.result import BacktestResult, ComparisonResult
from tailquote.evaluation.spec import BacktestSpec, ComparisonSpec

__all__ = [
    "BacktestResult",
    "BacktestSpec",
    "ComparisonResult",
    "ComparisonSpec",
    "backtest",
    "comparison",
]
