"""Turns pydantic's findings into a problem that names each field as the caller wrote it."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from tailquote_app.problems import FieldProblem, Problem, encodable
from tailquote_app.web.expected import field_names, models_at

_MOST_ERRORS = 10

# Below these, a number above 1 is likelier to be a factor than a percentage.
_LARGEST_FACTOR, _LEAST_PERCENTAGE = 1.5, 5


def invalid_request(
    errors: Sequence[Mapping[str, Any]], body: object, body_type: object = None
) -> Problem:
    if errors[0]["type"] == "json_invalid":
        reason = f"{errors[0]['ctx']['error']} at character {errors[0]['loc'][-1]}"
        return Problem.plain(422, "invalid_json", f"The body is not valid JSON: {reason}.")
    found: dict[str | None, FieldProblem] = {}
    for error in errors[: 10 * _MOST_ERRORS]:
        problem = _describe(error, body, body_type)
        # A list is only short of items because those in it were refused.
        if error["type"] == "too_short" and any(
            (field or "").startswith(f"{problem.field}.") for field in found
        ):
            continue
        # Each branch of a union reports on the same field, and one report is enough.
        found.setdefault(problem.field, problem)
    problems = tuple(found.values())[:_MOST_ERRORS]
    unknown = any(error["type"] == "extra_forbidden" for error in errors)
    detail = " ".join(problem.detail for problem in problems)
    return Problem.plain(422, "unknown_field" if unknown else "invalid_request", detail).replace(
        field=problems[0].field, errors=problems
    )


def _describe(error: Mapping[str, Any], body: object, body_type: object) -> FieldProblem:
    kind, context = error["type"], error.get("ctx", {})
    path = _path(error["loc"], body, missing=kind == "missing")
    message = encodable(str(error["msg"]).removeprefix("Value error, "))[:600].rstrip(".")
    if kind in ("union_tag_invalid", "union_tag_not_found"):
        path = ".".join(filter(None, [path, context["discriminator"].strip("'")]))
        choices = context.get("expected_tags")
        detail = f"`{path}` must be one of {choices}." if choices else f"`{path}` is required."
    elif kind == "missing":
        detail = (
            f"`{path}` is required." if path else "The request needs a JSON object as its body."
        )
    elif kind == "extra_forbidden":
        names = field_names(models_at(body_type, error["loc"][1:-1]))
        near = get_close_matches(str(error["loc"][-1])[:100], names, n=1, cutoff=0.7)
        advice = f"Did you mean `{near[0]}`?" if near else "Remove it, or check its spelling."
        detail = f"`{path}` is not a field of this request. {advice}{_listed(names)}"
    elif path and kind in ("model_type", "model_attributes_type"):
        names = field_names(models_at(body_type, error["loc"][1:]))
        detail = f"`{path}` must be a JSON object.{_listed(names)}"
    elif path and kind in ("tuple_type", "list_type"):
        detail = f"`{path}` must be a list, in square brackets."
    elif kind == "string_pattern_mismatch":
        detail = f"`{path}` holds characters that it may not have, or has the wrong form."
    elif path:
        detail = f"`{path}`: {message}.{_usual_slip(path, context, error.get('input'))}"
    elif named := re.search(r"`([\w.]+)`", message):
        path, detail = named[1], f"{message}."
    else:
        detail = f"The body must be a JSON object with this request's fields. {message}."
    return FieldProblem(field=path or None, detail=detail)


def _usual_slip(path: str, bounds: Mapping[str, Any], given: object) -> str:
    """Why a number is most often above its bound."""
    if path.endswith("latitude") and bounds.keys() & {"le", "ge"}:
        return " Check that the latitude and the longitude are not swapped."
    most = bounds.get("le", bounds.get("lt"))
    if most is None or most > 1 or not isinstance(given, int | float) or not 1 < given <= 100:
        return ""
    if path.endswith("annual_rate") and given < _LARGEST_FACTOR:
        return f" It is a rate and not a factor: for a factor of {given:g}, write {given - 1:.6g}."
    if "reported_share" in path and given < _LEAST_PERCENTAGE:
        return f" It is a share and not a factor: a factor of {given:g} is {1 / given:.3g} known."
    return f" Shares and rates are fractions, so {given:g}% is {given / 100:g}."


def _listed(names: Sequence[str]) -> str:
    return f" The fields there are {', '.join(f'`{name}`' for name in names)}." if names else ""


def _path(location: Sequence[str | int], body: object, *, missing: bool) -> str:
    """The location less the names of union branches, which are not in the request."""
    if not location or location[0] != "body":
        return encodable(str(location[1]))[:100] if len(location) > 1 else ""
    steps, node = [], body
    for place, step in enumerate(location[1:], start=2):
        tag = isinstance(node, dict) and step in (node.get("method"), node.get("kind"))
        if tag and place < len(location):
            continue
        if (isinstance(node, dict) and step in node) or (
            isinstance(node, list) and isinstance(step, int) and step < len(node)
        ):
            node = node[step]  # type: ignore[index]
        elif not (missing and place == len(location)):
            continue
        steps.append(encodable(str(step))[:100])
    return ".".join(steps)
