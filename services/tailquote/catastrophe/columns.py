"""Finds the columns of the public records by their names, and reads positions and names."""

from collections.abc import Mapping

import numpy as np

from tailquote.data import Labels, Numbers, Selection, Table, find_column, observe
from tailquote.data.columns import Cells
from tailquote.errors import InputError, listing
from tailquote.records import Bools, Floats, Texts

UsualNames = Mapping[str, tuple[str, ...]]
"""A field of the spec → the names that its column goes by, the likeliest first."""

_POSITION = {"latitude": ("latitude", "lat"), "longitude": ("longitude", "lon", "long", "lng")}
STORM_COLUMNS: UsualNames = {
    "event": ("sid", "serial_num", "storm", "storm_id", "event", "event_id", "id"),
    "date": ("iso_time", "time", "datetime", "timestamp", "date"),
    **_POSITION,
    # In IBTrACS only the US agencies' wind has one averaging time all over the world.
    "wind": ("wind", "usa_wind", "wmo_wind", "wind(wmo)", "max_wind", "wind_kt", "vmax"),
    "event_name": ("name", "storm_name"),
}
QUAKE_COLUMNS: UsualNames = {
    "event": ("id", "event", "event_id"),
    "date": ("time", "datetime", "origin_time", "timestamp", "date"),
    **_POSITION,
    "magnitude": ("mag", "magnitude", "mw"),
    "depth": ("depth", "depth_km"),
    "event_type": ("type", "event_type"),
    "event_name": ("place", "name"),
}


def usual_column(data: Table, field: str, usual: UsualNames) -> str | None:
    """The first column with one of the field's usual names. One with no value comes last."""
    found = [own for name in usual[field] if (own := find_column(data, name))]
    if len(found) > 1:
        part = Selection.of(data)
        found.sort(key=lambda own: _is_empty(Cells.of(part.table, own, field, part.rows)))
    return found[0] if found else None


def _is_empty(cells: Cells) -> bool:
    if cells.values.dtype.kind in "fiuM":
        return bool(np.isnan(cells.values).all())
    return not any(cells.distinct_labels()[0])


def needed_column(data: Table, field: str, named: str | None, usual: UsualNames) -> str:
    """The column that the spec names, or else the usual one."""
    column = named or usual_column(data, field, usual)
    if column is None:
        raise InputError(
            "unknown_column",
            f"No column has a usual name for `{field}` ({', '.join(usual[field])}), so name it. "
            f"The columns are {listing([repr(own) for own in data], most=12) or 'none'}.",
            field=field,
        )
    return column


def settlement_column(data: Table, field: str, named: str, usual: UsualNames) -> str:
    """The calibration's column or, in an official file that calls it otherwise, the usual one."""
    return find_column(data, named) or usual_column(data, field, usual) or named


def read_positions(part: Selection, latitude: str, longitude: str) -> tuple[Floats, Floats]:
    """Degrees, with NaN where missing. Refuses a place that is not on the globe."""
    found = observe(
        part, latitude=Numbers(latitude, optional=True), longitude=Numbers(longitude, optional=True)
    )
    latitudes, longitudes = found["latitude"], found["longitude"]
    remedy = "Give decimal degrees, and check that `latitude` and `longitude` are not swapped."
    refuse_outside(part, latitude, "latitude", np.abs(latitudes) > 90, remedy)
    refuse_outside(part, longitude, "longitude", np.abs(longitudes) > 360, remedy)
    return latitudes, longitudes


def refuse_outside(part: Selection, column: str, field: str, bad: Bools, remedy: str) -> None:
    if bad.any():
        cells = Cells.of(part.table, column, field, part.rows)
        cells.refuse(bad, "out_of_range", f"holds values that no {field} has", remedy)


def refuse_missing(part: Selection, column: str, field: str, missing: Bools) -> None:
    if missing.any():
        Cells.of(part.table, column, field, part.rows).refuse_missing(missing)


def read_labels(part: Selection, column: str | None, field: str) -> Texts:
    """None where a row has no label, and throughout where the table has no such column."""
    if column is None or find_column(part.table, column) is None:
        return np.full(part.row_count, None, dtype=object)
    return observe(part, **{field: Labels(column, optional=True)})[field]
