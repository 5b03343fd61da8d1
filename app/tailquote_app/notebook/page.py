"""A view as HTML: the figures that matter and every warning, with the rest folded away."""

from functools import cache

from jinja2 import Environment, PackageLoader, Template

from tailquote.display import View
from tailquote_app.report import text
from tailquote_app.report.parts import ResultSummary, SummaryFigure, SummaryTable
from tailquote_app.report.summary import MOST_ROWS, summarise
from tailquote_app.wording import money_unit

_LISTS = ("clauses", "breakdown", "return_periods")


def html(view: View) -> str:
    money = money_unit(view.money.get("currency"), view.money.get("unit", 1))
    summary = summarise(view.result, view.fields, money) if view.result else _plain(view, money)
    warnings = sorted(view.warnings, key=lambda warning: warning["severity"] != "caution")
    return _template().render(view=view, summary=summary, warnings=warnings)


def _plain(view: View, money: str) -> ResultSummary:
    figures = (
        SummaryFigure(
            label=text.label(name), value=text.show(name, value, is_choice=name == "basis")
        )
        for name, value in view.headlines().items()
    )
    tables = []
    for name in _LISTS:
        items = [one if isinstance(one, dict) else {name: one} for one in view.fields.get(name, ())]
        if items:
            rows = tuple(
                tuple(text.show(key, value, is_choice=True) for key, value in item.items())
                for item in items[:MOST_ROWS]
            )
            header = tuple(map(text.label, items[0]))
            tables.append(SummaryTable(title=text.label(name), header=header, rows=rows))
    return ResultSummary(money_unit=money, headlines=tuple(figures), tables=tuple(tables))


@cache
def _template() -> Template:
    loader = PackageLoader("tailquote_app.notebook", ".")
    environment = Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return environment.get_template("view.html")
