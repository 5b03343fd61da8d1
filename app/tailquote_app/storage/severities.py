"""Gives stored warnings their severity, which release 1.0.0 did not store."""

from typing import Any

import sqlalchemy as sa

from tailquote.warning_codes import severity


class WarningsJson(sa.TypeDecorator[Any]):
    """A list of warnings, or an object with such lists under the name `warnings`.

    The severity is always read from today's catalogue, as it is when a `Notice` is made.
    """

    impl = sa.JSON(none_as_null=True)
    cache_ok = True

    def process_result_value(self, value: Any, dialect: sa.Dialect) -> Any:
        _grade({"warnings": value} if isinstance(value, list) else value)
        return value


def _grade(value: Any) -> None:
    if isinstance(value, dict):
        for name, item in value.items():
            if name == "warnings" and isinstance(item, list):
                _grade_each(item)
            elif isinstance(item, dict | list):
                _grade(item)
    # Long lists of numbers hold no warning, and are not walked.
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for item in value:
            _grade(item)


def _grade_each(notices: list[Any]) -> None:
    for notice in notices:
        if isinstance(notice, dict) and "code" in notice:
            notice["severity"] = severity(notice["code"])
