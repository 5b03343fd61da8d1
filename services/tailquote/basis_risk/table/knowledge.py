"""What a table says of each exposure: its range, its moments, and perhaps its law."""

from dataclasses import dataclass

import numpy as np

from tailquote.basis_risk.solver.exposure import ExposureLaws
from tailquote.basis_risk.solver.moments import MomentCheck, check_moments, raw_moments
from tailquote.basis_risk.spec import BasisRiskSpec
from tailquote.basis_risk.table.columns import MOMENTS
from tailquote.basis_risk.table.rows import Rows
from tailquote.data import label_key
from tailquote.errors import InputError, Notice
from tailquote.records import Bools, Floats

DEFAULT_ORDER_OF_A_LAW = 6
# Moments that are this close to a law's, as a share, are that law's after rounding.
_AGREEMENT = 1e-5

# The same to the last digits.
_EXACT = 1e-13

# The bounds on each of the first three moments, given those before it.
_AT_LEAST = {1: "exposure_min", 2: "m1²", 3: "a·m2 + (m2 − a·m1)² ÷ (m1 − a)"}
_AT_MOST = {1: "exposure_max", 2: "m1·(a + b) − a·b", 3: "b·m2 − (b·m1 − m2)² ÷ (b − m1)"}


@dataclass(frozen=True)
class Knowledge:
    """One entry, or one column, for each event's exposure."""

    low: Floats
    high: Floats
    mean: Floats
    canonical: Floats
    """The canonical moments; NaN past those that an event has."""
    laws: ExposureLaws | None
    """Set where every event has one."""
    orders: tuple[int, ...]
    warnings: list[Notice]


def read_knowledge(rows: Rows, spec: BasisRiskSpec) -> Knowledge:
    """Stated moments hold. A law that agrees with them supplies the higher ones."""
    raw = _stated_moments(rows)
    low, high = _range(rows, spec, raw[0])
    checked = check_moments(raw, low, high)
    _refuse_impossible(rows, checked, raw, low, high)
    stated = np.isfinite(raw).sum(axis=0)
    top = max(spec.orders or [stated.max() + 1 if stated.any() else DEFAULT_ORDER_OF_A_LAW])
    count = max(top - 1, len(raw))

    laws, has_law = _laws(rows, low, high)
    rows.refuse(
        ~has_law & (stated == 0),
        "missing_value",
        "exposure_law",
        lambda _: "there is neither a mean exposure nor an exposure law",
        "Give one of them, or leave the row out with `where`.",
    )
    canonical = np.full((count, len(rows)), np.nan)
    canonical[:, has_law] = laws[np.flatnonzero(has_law)].canonical(count)
    implied = raw_moments(canonical[: len(raw)], low, high)
    differs = np.asarray((np.abs(implied - raw) > _AGREEMENT * np.abs(raw)).any(axis=0))
    canonical[:, differs] = np.nan
    most = count if (has_law & ~differs).any() else stated.max()
    # Where a law gives the same moments to the last digits, it gives them with less rounding.
    own = ~(np.abs(implied - raw) <= _EXACT * np.abs(raw)).all(axis=0, where=np.isfinite(raw))
    np.copyto(canonical[: len(raw)], checked.canonical, where=own & np.isfinite(checked.canonical))

    known = np.isfinite(canonical).sum(axis=0)
    if most < top - 1:
        raise InputError(
            "too_few_moments",
            f"Order {top} needs {top - 1} moments of the exposure, and the table gives "
            f"{most}. Ask for orders up to {most + 1}, or add moments or a law.",
            field="orders",
        )
    warnings = []
    if differs.any():
        message = (
            f"In {rows.name(differs)}, the moments are not those of the exposure law. The bounds "
            "use the moments, and `expected` is not given."
        )
        warnings.append(Notice(code="law_disagrees", message=message))
    if has_law.any() and not has_law.all():
        message = f"In {rows.name(~has_law)}, there is no exposure law, so `expected` is not given."
        warnings.append(Notice(code="law_missing", message=message))
    if (short := (known < top - 1) & (known >= stated)).any():
        message = (
            f"In {rows.name(short)}, there are fewer than {top - 1} moments. Such a row keeps the "
            "wider bounds of the highest order that it allows."
        )
        warnings.append(Notice(code="fewer_moments", message=message))
    if (rounded := known < np.minimum(stated, top - 1)).any():
        message = (
            f"In {rows.name(rounded)}, the higher raw moments have too few digits to say anything "
            "about so narrow a law. Such a row keeps the wider bounds of its lower moments."
        )
        warnings.append(Notice(code="moments_rounded", message=message))
    return Knowledge(
        low=low,
        high=high,
        mean=np.where(stated > 0, np.clip(raw[0], low, high), implied[0]),
        canonical=canonical[: top - 1],
        laws=laws if has_law.all() and not differs.any() else None,
        orders=tuple(sorted(set(spec.orders or range(2, top + 1)))),
        warnings=warnings,
    )


def _stated_moments(rows: Rows) -> Floats:
    """Each row's moments up to its first gap, and NaN from there."""
    raw = np.array([rows[field] for field in MOMENTS])
    if "exposure" in rows:
        raw[0] = rows["exposure"]
    if "exposure_deviation" in rows:
        raw[1] = raw[0] ** 2 + rows["exposure_deviation"] ** 2
    raw[np.logical_or.accumulate(np.isnan(raw))] = np.nan
    return raw[: max(int(np.isfinite(raw).any(axis=1).sum()), 1)]


def _range(rows: Rows, spec: BasisRiskSpec, mean: Floats) -> tuple[Floats, Floats]:
    if spec.exposure_range is not None:
        rows.refuse(
            mean < 0,
            "impossible_moments",
            "m1",
            lambda i: f"m1 = {mean[i]:.12g} breaks m1 ≥ 0",
            "Correct the mean exposure.",
        )
        return mean * (1 - spec.exposure_range), mean * (1 + spec.exposure_range)
    low, high = rows["exposure_min"], rows["exposure_max"]
    rows.refuse(
        low > high,
        "impossible_range",
        "exposure_min",
        lambda i: f"the range [{low[i]:.12g}, {high[i]:.12g}] breaks exposure_min ≤ exposure_max",
        "Correct the range.",
    )
    return low, high


def _refuse_impossible(
    rows: Rows, checked: MomentCheck, raw: Floats, low: Floats, high: Floats
) -> None:
    bad = checked.broken > 0
    first = int(np.argmax(bad))
    k = max(int(checked.broken[first]), 1)
    moment = raw[k - 1, first]
    if above := moment > checked.most[first]:
        bound, limit = "≤ " + _AT_MOST.get(k, f"the most that m1 to m{k - 1} allow"), checked.most
    else:
        bound = "≥ " + _AT_LEAST.get(k, f"the least that m1 to m{k - 1} allow")
        limit = checked.least
    field, remedy = f"m{k}", "Correct it, or widen the range."
    if field not in rows:
        field = "exposure" if k == 1 else "exposure_deviation"
        remedy = f"Here m2 is m1² + deviation². {remedy}" if k == 2 else remedy
    elif k > 1 and not above:
        remedy = f"Correct it: `m{k}` is the raw moment E[Y^{k}], not a central one."
    rows.refuse(
        bad,
        "impossible_moments",
        field,
        lambda i: (
            f"no exposure law on [a, b] = [{low[i]:.12g}, {high[i]:.12g}] has these moments: "
            f"m{k} = {moment:.12g} breaks m{k} {bound} = {limit[i]:.12g}"
        ),
        remedy,
    )


def _laws(rows: Rows, low: Floats, high: Floats) -> tuple[ExposureLaws, Bools]:
    names = rows["exposure_law"] if "exposure_law" in rows else np.full(len(rows), None)
    keys = {name: label_key(name or "").replace("_", "") for name in set(names)}
    kinds = np.array([keys[name] for name in names], dtype=object)
    beta, pareto = kinds == "scaledbeta", kinds == "truncatedpareto"
    u, v = rows["shape_u"], rows["shape_v"]
    rows.refuse(
        ~beta & ~pareto & (kinds != ""),
        "unknown_exposure_law",
        "exposure_law",
        lambda i: f"the exposure law is {names[i][:40]!r}",
        "Use `scaled_beta` or `truncated_pareto`, or give moments.",
    )
    for field, shape in (("shape_u", u), ("shape_v", v)):
        rows.refuse(
            beta & ~((shape >= 1e-6) & (shape <= 1e6)),
            "impossible_exposure_law",
            field,
            lambda _, field=field: f"a scaled Beta law lacks a `{field}` from 1e-6 to 1e6",  # type: ignore[misc]
            "Correct the shape.",
        )
    rows.refuse(
        pareto & ~(np.abs(u) <= 100),
        "impossible_exposure_law",
        "shape_u",
        lambda _: "a truncated Pareto law lacks a `shape_u` from −100 to 100",
        "Correct the shape.",
    )
    rows.refuse(
        pareto & (low <= 1e-15 * high) & (low < high),
        "impossible_exposure_law",
        "exposure_min",
        lambda _: "a truncated Pareto law breaks exposure_min > 0",
        "Raise the least exposure, or use `scaled_beta`.",
    )
    return ExposureLaws(pareto, u, v, low, high), np.asarray(beta | pareto)
