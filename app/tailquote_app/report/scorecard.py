"""The scorecard, which every index cover has, in an underwriter's words."""

from collections.abc import Callable

from tailquote.scorecard import Mismatch, Reduction, Score, Scorecard
from tailquote_app.report.parts import SummaryTable
from tailquote_app.report.text import NOTHING, number, percent


def _mismatches(found: Mismatch) -> str:
    return f"{found.count:,}" + ("" if found.rate is None else f" ({percent(found.rate)})")


def _change(risk: Reduction) -> str:
    if not risk.uninsured:
        return NOTHING
    return f"{percent(abs(risk.fall / risk.uninsured))} {'lower' if risk.fall >= 0 else 'higher'}"


def _against_indemnity(risk: Reduction) -> str:
    return NOTHING if risk.share_of_indemnity is None else percent(risk.share_of_indemnity)


def _lines(tail_share: float) -> dict[str, Callable[[Score], str]]:
    worst = f"Mean of the worst {percent(tail_share)} (CVaR)"
    return {
        "Misses: a loss, and no payout": lambda s: _mismatches(s.misses),
        "False alarms: a payout, and no loss": lambda s: _mismatches(s.false_alarms),
        "Mean loss": lambda s: number(s.mean_loss),
        "Mean payout": lambda s: number(s.mean_payout),
        "Mean premium": lambda s: number(s.mean_premium),
        "Mean shortfall": lambda s: number(s.mean_shortfall),
        "Mean overpayment": lambda s: number(s.mean_overpayment),
        f"{worst}, without cover": lambda s: number(s.cvar.uninsured),
        f"{worst}, with cover": lambda s: number(s.cvar.insured),
        "Fall in CVaR, as a share of perfect indemnity's": lambda s: _against_indemnity(s.cvar),
        "Variance with cover": lambda s: _change(s.variance),
        "Fall in variance, as a share of perfect indemnity's": (
            lambda s: _against_indemnity(s.variance)
        ),
    }


def scorecard_table(card: Scorecard) -> SummaryTable:
    scores = {"On this dataset": card.in_sample}
    note = "Amounts are per row. If the cover was fitted on these rows, they flatter it."
    if card.cross_validated:
        scores = {"In sample": card.in_sample, "Cross-validated": card.cross_validated}
        note = (
            "Amounts are per row. Cross-validation scores each row by a fit that did not see it, "
            "so that column is the one to expect in future."
        )
    return SummaryTable(
        title="Scorecard",
        header=("Measure", *scores),
        rows=tuple(
            (measure, *map(read, scores.values()))
            for measure, read in _lines(card.tail_share).items()
        ),
        note=note,
    )
