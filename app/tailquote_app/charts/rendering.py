"""One function draws every figure, so a new method needs no chart code here."""

import json
import re
import textwrap
from collections.abc import Iterator
from typing import Any

import altair as alt

from tailquote.figures import Axis, Figure, Series
from tailquote_app.charts import axes, maps, style

_NOTE_WIDTH = 100
_LABEL_PIXELS = 150


def to_vega_lite(figure: Figure, money: str) -> dict[str, Any]:
    """A complete spec with its data inline. `money` names what amounts are counted in."""
    title = {"text": figure.title, "subtitle": textwrap.wrap(figure.note or "", _NOTE_WIDTH)}
    common: dict[str, Any] = {
        "name": figure.name,
        "description": figure.note or figure.title,
        "title": title,
        "width": style.WIDTH,
        "autosize": {"type": "fit-x", "contains": "padding"},
    }
    if figure.map:
        drawn = maps.to_map(figure, figure.map)
        return {"$schema": alt.SCHEMA_URL, **common, **drawn, "config": style.CONFIG}
    layout = _Layout(figure, money)
    chart = alt.LayerChart(
        **common,
        height=layout.height,
        data=alt.NamedData("figure"),
        layer=[layout.layer(at) for at in layout.order],
    )
    # Checking against the schema is slow, so it is left to the tests.
    spec = chart.to_dict(validate=False)
    # Names are looked up, as a long one on each row would swell the spec.
    names = [{"series": at, "name": figure.series[at].name} for at in layout.drawn]
    naming = {
        "lookup": "series",
        "from": {"data": {"values": names}, "key": "series", "fields": ["name"]},
    }
    if figure.right:
        spec["resolve"] = {"scale": {"y": "independent"}}
    return spec | {"config": style.CONFIG, "transform": [naming], "data": {"values": layout.rows}}


class _Layout:
    """The encodings of one figure. Named categories run down the side, where they can be read."""

    def __init__(self, figure: Figure, money: str) -> None:
        self._figure, self._money = figure, money
        self.rows = [
            {"series": at, **point}
            for at, series in enumerate(figure.series)
            for point in _points(figure, series)
        ]
        self.drawn = sorted({row["series"] for row in self.rows})
        self.order = sorted(self.drawn, key=lambda at: style.depth(figure.series[at]))
        shown = [figure.series[at] for at in self.drawn]
        self._labels = list(dict.fromkeys(x for x in self._values("x") if isinstance(x, str)))
        self._bars = list(dict.fromkeys(one.name for one in shown if one.mark == "bars"))
        self._colours = style.colours(shown)
        self._marks = {one.name: one.mark for one in reversed(shown)}

    def _values(self, *fields: str) -> list[Any]:
        return [row[field] for row in self.rows for field in fields if field in row]

    @property
    def height(self) -> int:
        if not self._labels:
            return style.HEIGHT
        return max(200, len(self._labels) * (8 + 6 * max(1, len(self._bars))))

    def layer(self, at: int) -> alt.Chart:
        series = self._figure.series[at]
        along, up, top = (alt.Y, alt.X, alt.X2) if self._labels else (alt.X, alt.Y, alt.Y2)
        channels: list[Any] = [self._colour()]
        if series.mark != "horizontal":
            channels.append(along(**(self._categories() if self._labels else self._numbers("x"))))
        if series.mark != "vertical":
            channels.append(up(**(self._side(at) if self._figure.right else self._numbers("y"))))
        if series.mark == "band":
            channels.append(top(field="upper"))
        if series.mark == "bars" and self._labels:
            channels.append(alt.YOffset("name:N", scale={"domain": self._bars}))
        if series.mark not in ("line", "step", "band"):
            channels.append(self._tooltip(series))
        own: Any = [{"filter": {"field": "series", "equal": at}}]
        below = [self._figure.series[other] for other in self.order[: self.order.index(at)]]
        mark = style.mark(series, self._colours[series.name], self._figure.series, below)
        return alt.Chart(mark=mark, transform=own).encode(*channels)

    def _categories(self) -> dict[str, Any]:
        return {
            "field": "x",
            "type": "nominal",
            "title": self._figure.x.title,
            "scale": {"domain": self._labels},
            "axis": {"labelLimit": _LABEL_PIXELS, "ticks": False, "labelPadding": 6},
        }

    def _numbers(self, field: str) -> dict[str, Any]:
        axis = self._figure.x if field == "x" else self._figure.y
        values = self._values("x") if field == "x" else self._values("y", "upper")
        near_zero = bool(values) and 0 < min(values) < max(values) / 4
        from_zero = field == "y" and (bool(self._bars) or near_zero)
        return {
            "field": field,
            "type": "quantitative",
            "title": axes.title(axis, self._money),
            "scale": axes.scale(axis, from_zero=from_zero),
            "axis": axes.ticks(axis, values),
            "stack": None,
        }

    def _side(self, at: int) -> dict[str, Any]:
        """With two y axes each layer has its own scale, so those of one side get the same range."""
        series = self._figure.series
        side = [one for one in self.order if series[one].on_right == series[at].on_right]
        values = [row["y"] for row in self.rows if row["series"] in side]
        axis = _y_axis(self._figure, series[at])
        ticks = axes.ticks(axis, values)
        if series[at].on_right:
            ticks |= {"orient": "right", "grid": False}
        return {
            "field": "y",
            "type": "quantitative",
            "title": axes.title(axis, self._money),
            "scale": {"domain": [min(0, *values), max(values)], "nice": True},
            "axis": ticks if at == side[0] else None,
        }

    def _colour(self) -> alt.Color:
        marks = [self._marks[name] for name in self._colours]
        legend = {
            "title": None,
            "symbolType": _by_entry([style.SYMBOLS[mark] for mark in marks]),
            "symbolOpacity": _by_entry([0.4 if mark == "band" else 1 for mark in marks]),
            "symbolFillColor": _by_entry(list(self._colours.values())),
        }
        scale = {"domain": list(self._colours), "range": list(self._colours.values())}
        return alt.Color(
            "name:N", scale=scale, legend=legend if len(marks) > 1 or "band" in marks else None
        )

    def _tooltip(self, series: Series) -> list[alt.Tooltip]:
        lines = []
        for field, axis in (("x", self._figure.x), ("y", _y_axis(self._figure, series))):
            if getattr(series, field):
                # Vega-Lite writes this title into an expression, and does not escape all of it.
                title = re.sub(r"[^\w ()%,.×÷-]", " ", axes.title(axis, self._money))
                line: dict[str, Any] = {"field": field, "type": "nominal", "title": title}
                if field == "y" or not self._labels:
                    line |= {"type": "quantitative", "format": _tooltip_format(axis)}
                lines.append(alt.Tooltip(**line))
        return lines


def _y_axis(figure: Figure, series: Series) -> Axis:
    return figure.right if figure.right and series.on_right else figure.y


def _tooltip_format(axis: Axis) -> str:
    return {"share": ".3~p", "money": ",.6~r"}.get(axis.unit or "", ".6~g")


def _by_entry(choices: list[Any]) -> dict[str, str]:
    return {"expr": f"{json.dumps(choices)}[datum.index]"}


def _points(figure: Figure, series: Series) -> Iterator[dict[str, Any]]:
    """Those that can be drawn: a logarithmic axis has no place for zero."""
    given = (("x", series.x), ("y", series.y), ("upper", series.upper))
    columns: dict[str, tuple[Any, ...]] = {field: values for field, values in given if values}
    logs = [f for f in columns if (figure.x if f == "x" else figure.y).log]
    for values in zip(*columns.values(), strict=True):
        point = dict(zip(columns, values, strict=True))
        if all(point[field] > 0 for field in logs):
            yield {f: v if isinstance(v, str) else float(f"{v:.8g}") for f, v in point.items()}
