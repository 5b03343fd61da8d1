"""Views as pandas frames."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from tailquote.display import View
from tailquote.errors import InputError


def frame(view: View, name: str | None, rows: Mapping[str, Any] | None) -> Any:
    import pandas as pd

    if rows is not None:
        return pd.DataFrame(dict(rows))
    if name is None:
        return frame_of_all([view])
    lists = {path: value for path, value in _flat(view.fields) if isinstance(value, list)}
    lists["warnings"] = list(view.warnings)
    if name not in lists:
        names = ", ".join(lists)
        raise InputError("unknown_list", f"There is no list named {name!r}. Choose from: {names}.")
    items = [item if isinstance(item, Mapping) else {name: item} for item in lists[name]]
    return pd.DataFrame([dict(_flat(item)) for item in items])


def frame_of_all(views: Iterable[View]) -> Any:
    """A row for each, with its single values, and the codes of its warnings."""
    import pandas as pd

    return pd.DataFrame(
        [
            {name: value for name, value in _flat(view.fields) if not isinstance(value, list)}
            | {"warnings": ", ".join(warning["code"] for warning in view.warnings)}
            for view in views
        ]
    )


def _flat(fields: Mapping[str, Any], above: str = "") -> Iterator[tuple[str, Any]]:
    """Nested fields under joined names, such as `interval_lower`."""
    for name, value in fields.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{above}{name}_")
        else:
            yield f"{above}{name}", list(value) if isinstance(value, tuple) else value
