"""A report or a slip as one HTML page that needs no script and asks no server for anything."""

import base64
import hashlib
import re
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from tailquote.method import Progress
from tailquote_app.report.analysis import AnalysisReport
from tailquote_app.report.content import Report
from tailquote_app.report.slip import Slip
from tailquote_app.report.text import NOTHING

_CHART_WIDTH = 400
_WIDEST_TABLE = 8


@cache
def _stylesheet() -> str:
    return files(__package__).joinpath("templates", "report.css").read_text("utf-8")


def stylesheet_source() -> str:
    """The source that lets the report's style, and no other, through a content security policy."""
    digest = hashlib.sha256(_stylesheet().encode()).digest()
    return f"'sha256-{base64.b64encode(digest).decode()}'"


def policy() -> str:
    return f"default-src 'none'; style-src {stylesheet_source()}; base-uri 'none'"


def render(report: Report | AnalysisReport, progress: Progress) -> str:
    """Starts a JavaScript engine to draw the charts, so it belongs in a child process."""
    tables = [
        t for t in report.summary.tables if not t.is_detail and len(t.header) <= _WIDEST_TABLE
    ]
    template = "report.html" if isinstance(report, Report) else "analysis.html"
    return _page(template, report=report, tables=tables)


def render_slip(slip: Slip) -> str:
    return _page("slip.html", slip=slip)


def _page(template: str, **content: Any) -> str:
    style = Markup(_stylesheet())
    return _templates().get_template(template).render(**content, stylesheet=style, policy=policy())


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("tailquote_app.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"svg": _svg, "prose": _prose, "cell": _cell}
    return environment


def _svg(spec: dict[str, Any]) -> Markup:
    """Vega escapes the text in it. The page sets the title, so that it wraps."""
    import vl_convert

    bare = {key: value for key, value in spec.items() if key != "title"} | {"width": _CHART_WIDTH}
    bare["config"] = spec["config"] | {"legend": spec["config"]["legend"] | {"columns": 2}}
    drawn = vl_convert.vegalite_to_svg(bare, allowed_base_urls=[])
    # HTML needs no namespaces, and without them the page names no other host.
    return Markup(re.sub(r' xmlns(:xlink)?="[^"]*"', "", drawn, count=2))


def _prose(sentence: str) -> Markup:
    """Sets what is in backticks as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(sentence))))


def _cell(value: str | float | None) -> str:
    """A schedule's numbers are terms, so they keep more digits than an estimate does."""
    if isinstance(value, float | int):
        return f"{value:,.0f}" if abs(value) >= 1e7 else f"{value:,.8g}"
    return NOTHING if value is None else value
