"""Which column of the table holds each field."""

from tailquote.basis_risk.spec import DAMAGE_SOURCES, HIGHEST_ORDER, BasisRiskColumns, BasisRiskSpec
from tailquote.data import Table, find_column, label_key
from tailquote.errors import InputError, Notice

MOMENTS = tuple(f"m{k}" for k in range(1, HIGHEST_ORDER))

_USUAL_NAMES = {
    "event": ("event_id", "eventid", "id"),
    "rate": ("event_rate", "eventrate", "annual_rate"),
    "loss": ("mean_loss", "meanloss", "perspvalue", "mean"),
    "exposure": ("exposure_mean", "expvalue", "exp"),
    "exposure_deviation": ("exposure_sd",),
    "damage_deviation": ("damage_sd",),
}
_USUAL_DEVIATIONS = (("deviation",), ("sdevi", "sdevc"), ("stddevi", "stddevc"), ("sdloss",))
_UNITS = {"loss": " (in money)", "damage_mean": " (a ratio)"}

Names = dict[str, str | tuple[str, ...]]


def find_columns(data: Table, spec: BasisRiskSpec) -> tuple[BasisRiskColumns, list[Notice]]:
    """The columns to read. A field that is needed and not found keeps its own name, so that
    reading it fails with the nearest names."""
    mapped: Names = spec.columns.model_dump(exclude_none=True)
    found = _with_plain_names_placed(_by_name(data, mapped), mapped)
    known = found | mapped

    def choose(*sources: tuple[str, ...]) -> tuple[str, ...]:
        """The source that is mapped, else the first one whole, else the first one in part."""
        for test, among in ((any, mapped), (all, known), (any, known)):
            for source in sources:
                if test(field in among for field in source):
                    return source
        return ()

    damage, mean = choose(*DAMAGE_SOURCES), choose(("m1",), ("exposure",))
    if not damage:
        raise _lacking(
            "alpha",
            "the damage ratio: `alpha` and `beta`, or `damage_mean` and `damage_deviation`, or a "
            "catastrophe model's `loss` and `deviation`",
        )
    if not mean and "exposure_law" not in known:
        raise _lacking("m1", "the exposure: `m1`, `exposure` or `exposure_law`")
    fields = [*damage, *(f for f in ("event", "rate", "payout", "critical_level") if f in known)]

    highest = max((k for k, field in enumerate(MOMENTS, 1) if field in known), default=0)
    second = choose(("m2",), ("exposure_deviation",)) or (("m2",) if highest > 2 else ())
    if mean or second or spec.exposure_range is not None:
        fields += [*(mean or ("m1",)), *second, *MOMENTS[2:highest]]
    if "exposure_law" in known:
        fields += ["exposure_law", "shape_u", *(["shape_v"] if "shape_v" in known else [])]

    has_range = "exposure_min" in known or "exposure_max" in known
    if has_range == (spec.exposure_range is not None):
        raise InputError(
            "exposure_range_twice" if has_range else "no_exposure_range",
            "The table has its own `exposure_min` or `exposure_max`. Remove `exposure_range`."
            if has_range
            else "The table has no `exposure_min` and `exposure_max`. Map them in `columns`, or "
            "give `exposure_range`: 0.2 puts the exposure within ±20% of the table's.",
            field="exposure_range",
        )
    if has_range:
        fields += ["exposure_min", "exposure_max"]

    guessed = []
    for field in fields:
        names = found.get(field, ())
        names = (names,) if isinstance(names, str) else names
        if names and field != "event" and names[0] != find_column(data, field):
            guessed.append(f"{' + '.join(map(repr, names))} as `{field}`{_UNITS.get(field, '')}")
    notice = Notice(
        code="columns_recognised",
        message=f"Read {', '.join(guessed)}. If that is wrong, map them in `columns`.",
    )
    columns = BasisRiskColumns.model_validate({field: known.get(field, field) for field in fields})
    return columns, [notice] if guessed else []


def _by_name(data: Table, mapped: Names) -> Names:
    """The fields that are not mapped and have a column, which no other field has taken."""
    taken = {find_column(data, name) for name in mapped.values() if isinstance(name, str)}
    found: Names = {}
    for field in BasisRiskColumns.model_fields.keys() - mapped.keys() - {"deviation"}:
        columns = (find_column(data, name) for name in (field, *_USUAL_NAMES.get(field, ())))
        if column := next((c for c in columns if c and c not in taken), None):
            found[field] = column
    for names in () if "deviation" in mapped else _USUAL_DEVIATIONS:
        parts = tuple(c for name in names if (c := find_column(data, name)) and c not in taken)
        if len(parts) == len(names):
            return found | {"deviation": parts}
    return found


def _with_plain_names_placed(found: Names, mapped: Names) -> Names:
    """Columns called just `mean` and `deviation` describe whatever the others leave unsaid.

    That is the loss only beside a catastrophe model's exposure, never beside moments or a law.
    """
    mean, deviation = found.get("loss"), found.get("deviation", ())
    if label_key(str(mean)) != "mean" or [label_key(name) for name in deviation] != ["deviation"]:
        return found
    others = {field: name for field, name in found.items() if field not in ("loss", "deviation")}
    known = others | mapped
    has_moments = "m1" in known or label_key(str(known.get("exposure"))) == "exposure_mean"
    if "alpha" in known or "damage_mean" in known:
        if has_moments or "exposure" in known:
            return others
        return others | {"exposure": str(mean), "exposure_deviation": deviation[0]}
    if has_moments or ("exposure_law" in known and "exposure" not in known):
        return others | {"damage_mean": str(mean), "damage_deviation": deviation[0]}
    return found


def _lacking(field: str, what: str) -> InputError:
    return InputError(
        "unknown_column",
        f"No column gives {what}. Rename the columns, or map them in `columns`.",
        field=f"columns.{field}",
        column=field,
    )
