"""Walks stored JSON beside its schema, which says what each field means."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from tailquote_app.report import text

Schema = Mapping[str, Any]


@dataclass(frozen=True)
class Node:
    """A value, and what its schema says of it."""

    name: str
    label: str
    value: Any
    schema: Schema
    definitions: Schema

    @classmethod
    def root(cls, value: Mapping[str, Any], schema: Schema) -> "Node":
        return cls("", "", value, schema, schema.get("$defs", {}))

    def _branches(self, schema: Schema) -> Iterator[Schema]:
        if "$ref" in schema:
            yield from self._branches(self.definitions[schema["$ref"].rpartition("/")[2]])
        elif options := schema.get("anyOf") or schema.get("oneOf"):
            for option in options:
                yield from self._branches(option)
        else:
            yield schema

    def _said(self, key: str) -> list[Any]:
        return [branch[key] for branch in self._branches(self.schema) if branch.get(key)]

    @property
    def meaning(self) -> str | None:
        about = self.schema.get("description")
        return about and " ".join(about.split("\n\n")[0].split())

    @property
    def is_record(self) -> bool:
        return isinstance(self.value, dict) and not text.is_interval(self.value)

    @property
    def is_records(self) -> bool:
        return isinstance(self.value, list) and any(isinstance(v, dict) for v in self.value[:1])

    @property
    def is_notices(self) -> bool:
        return self.is_records and self.value[0].keys() - {"severity"} == {"code", "message"}

    @property
    def is_curve(self) -> bool:
        """Too many numbers to read; the charts and the JSON have them."""
        long = isinstance(self.value, list) and len(self.value) > text.LONGEST_LIST
        return long and not isinstance(self.value[0], str | dict)

    @property
    def shown(self) -> str:
        if self.is_notices:
            return " ".join(notice["message"] for notice in self.value)
        is_choice = bool(self._said("enum") or self._said("const"))
        return text.show(self.name, self.value, is_choice=is_choice)

    def children(self) -> list["Node"]:
        if isinstance(self.value, list):
            items: Schema = next(iter(self._said("items")), {})
            return [
                Node(self.name, str(place), value, items, self.definitions)
                for place, value in enumerate(self.value, 1)
            ]
        # The closest shape, as a union has several and a stored result may be of an older release.
        shapes = self._said("properties")
        fields: Schema = max(shapes, key=lambda own: len(own.keys() & self.value), default={})
        others: Schema = next((s for s in self._said("additionalProperties") if s is not True), {})
        return [
            Node(
                name,
                text.label(name),
                value,
                fields.get(name, others),
                self.definitions,
            )
            for name, value in self.value.items()
        ]

    def leaves(self, above: str = "") -> Iterator[tuple[str, "Node"]]:
        """Each single value below a record, with a label that says where it is."""
        for child in self.children():
            lowered = (
                child.label
                if child.label[1:2].isupper()
                else child.label[:1].lower() + child.label[1:]
            )
            label = f"{above}: {lowered}" if above else child.label
            if child.is_record:
                yield from child.leaves(label)
            elif child.is_notices or not (child.is_records or child.is_curve):
                yield label, child
