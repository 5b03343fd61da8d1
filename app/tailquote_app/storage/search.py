"""Finds rows by the words in their names, the same way on both databases."""

import re

import sqlalchemy as sa


def having_words(search: str | None, *texts: sa.ColumnElement[str]) -> list[sa.ColumnElement[bool]]:
    """Each word must be part of one of the texts, in capitals or not."""
    return [sa.or_(*(_holds(text, word) for text in texts)) for word in (search or "").split()]


def _holds(text: sa.ColumnElement[str], word: str) -> sa.ColumnElement[bool]:
    if word.isascii():
        return text.icontains(word, autoescape=True)
    # SQLite, and PostgreSQL in some locales, know the capitals of ASCII letters alone.
    return text.regexp_match("".join(map(_in_either_case, word)))


def _in_either_case(letter: str) -> str:
    forms = {form for form in (letter, letter.lower(), letter.upper()) if len(form) == 1}
    return f"[{''.join(sorted(forms))}]" if len(forms) > 1 else re.escape(letter)
