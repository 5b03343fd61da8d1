"""How every chart looks."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any

from tailquote.figures import Mark, Series

WIDTH, HEIGHT = 560, 250
_FEW_POINTS, _MANY_POINTS = 3, 300

# Told apart under the common kinds of colour blindness; red is kept for what went wrong.
_COLOURS = {
    "normal": ("#14508c", "#e08a00", "#1a9a8a", "#8a5cb8", "#5aa9e0", "#7a6a1e", "#d070a8"),
    "alert": ("#c8332b", "#7d1d4a"),
    "muted": ("#93a0ae", "#3d4957", "#b9a58a"),
}
_INK, _SOFT, _RULE = "#16222f", "#556373", "#e6eaef"
_DASHED = {"type": "rule", "strokeDash": [5, 4], "strokeWidth": 1.4}

_MARKS: dict[Mark, dict[str, Any]] = {
    "line": {"type": "line", "strokeWidth": 2, "strokeJoin": "round"},
    "step": {"type": "line", "strokeWidth": 2, "interpolate": "step-after"},
    "points": {"type": "circle", "size": 34, "opacity": 0.75},
    "band": {"type": "area", "opacity": 0.22},
    "bars": {"type": "bar"},
    "vertical": _DASHED,
    "horizontal": _DASHED,
}
SYMBOLS: dict[Mark, str] = {
    "line": "M-1.6,-.25H1.6V.25H-1.6Z",
    "step": "M-1.6,-.25H1.6V.25H-1.6Z",
    "points": "circle",
    "band": "square",
    "bars": "square",
    "vertical": "M-.2,-1.2H.2V-.25H-.2ZM-.2,.25H.2V1.2H-.2Z",
    "horizontal": "M-1.6,-.2H-.3V.2H-1.6ZM.3,-.2H1.6V.2H.3Z",
}

CONFIG: dict[str, Any] = {
    "font": "Helvetica Neue, Helvetica, Arial, Liberation Sans, sans-serif",
    # A mark's own description is an expression, and no user's text may enter one.
    "aria": False,
    "view": {"stroke": None},
    "title": {"anchor": "start", "color": _INK, "fontSize": 14, "subtitleColor": _SOFT},
    "axis": {
        "domainColor": "#b8c2cd",
        "tickColor": "#b8c2cd",
        "gridColor": _RULE,
        "labelColor": _SOFT,
        "labelFontSize": 11,
        "labelSeparation": 6,
        "titleColor": _INK,
        "titleFontSize": 11,
        "titleFontWeight": "normal",
        "titlePadding": 8,
    },
    "legend": {
        "orient": "bottom",
        "direction": "horizontal",
        "columns": 3,
        "columnPadding": 16,
        "labelColor": _INK,
        "labelFontSize": 11,
        "labelLimit": 260,
        "offset": 10,
        "symbolSize": 90,
        "symbolStrokeWidth": 0,
    },
}


def depth(series: Series) -> tuple[bool, bool]:
    """Areas lie under lines and points, and what is muted under the rest."""
    return series.mark not in ("band", "bars"), series.tone != "muted"


def mark(series: Series, colour: str, whole: Sequence[Series], below: Sequence[Series]) -> Any:
    """`whole` are all the figure's series, and `below` those that this one is drawn over."""
    drawn, count = _MARKS[series.mark], len(series.x)
    if series.mark == "band" and sum(one.mark == "band" for one in whole) > 1:
        # Only their edges tell bands apart where they overlap.
        return {"type": "area", "fillOpacity": 0.08, "stroke": colour, "strokeWidth": 1}
    if series.mark in ("line", "step"):
        # The points keep their own order, so that a jump is drawn upright.
        drawn = drawn | {"order": False, "point": count == 1}
        hides = any(one.mark == series.mark and _coincide(series, one) for one in below)
        return drawn | {"strokeDash": [7, 7]} if hides else drawn
    if series.mark == "points" and count <= _FEW_POINTS:
        return drawn | {"size": 80, "opacity": 1}
    return drawn | {"size": 16} if series.mark == "points" and count > _MANY_POINTS else drawn


def _coincide(upper: Series, lower: Series) -> bool:
    """Whether most of the lower line would be hidden."""
    heights = dict(zip(upper.x, upper.y, strict=True))
    hidden = sum(
        x in heights and math.isclose(heights[x], y, rel_tol=1e-3)
        for x, y in zip(lower.x, lower.y, strict=True)
    )
    return hidden > 0.8 * len(lower.x)


def colours(series: Sequence[Series]) -> dict[str, str]:
    """Name → colour. Series that share a name share a colour and an entry in the legend."""
    tones = {tone: cycle(choices) for tone, choices in _COLOURS.items()}
    found: dict[str, str] = {}
    bands = [one for one in series if one.mark == "band"]
    lines = [one for one in series if one.mark != "band"]
    for one in lines:
        if one.name not in found:
            found[one.name] = next(tones[one.tone])
    for one in bands:
        if one.name not in found:
            # A lone band is the interval of the first line, so it takes that line's colour.
            lone = len(bands) == 1
            found[one.name] = _COLOURS[one.tone][0] if lone else next(tones[one.tone])
    return {one.name: found[one.name] for one in series}
