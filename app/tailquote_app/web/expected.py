"""What a request may hold at a place, so that a refusal can show the right spelling."""

from collections.abc import Iterator, Sequence
from typing import Any, get_args

from pydantic import BaseModel

_TAGS = ("method", "kind")


def models_at(body_type: Any, location: Sequence[str | int]) -> list[type[BaseModel]]:
    """The objects that may stand at one of pydantic's locations in a body of this type."""
    models = list(_models(body_type))
    for place, step in enumerate(location):
        tagged = [model for model in models if step in _tags(model)]
        holders = [model for model in models if step in model.model_fields]
        if tagged and (not holders or place == 0):
            models = tagged
        elif holders:
            fields = [model.model_fields[str(step)] for model in holders]
            models = [model for field in fields for model in _models(field.annotation)]
    return models


def field_names(models: Sequence[type[BaseModel]]) -> list[str]:
    return list(dict.fromkeys(name for model in models for name in model.model_fields))


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models(argument)


def _tags(model: type[BaseModel]) -> list[Any]:
    fields = model.model_fields
    return [tag for name in _TAGS if name in fields for tag in get_args(fields[name].annotation)]
