"""A condition on a JSON object of texts, the same on SQLite and PostgreSQL."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement


class HasPair(FunctionElement[bool]):
    """`HasPair(column, name, value)`. SQLite's JSON paths cannot spell every name; this can."""

    type = sa.Boolean()
    inherit_cache = True


@compiles(HasPair)
def _has_pair(element: HasPair, compiler: SQLCompiler, **options: Any) -> str:
    column, name, value = (compiler.process(part, **options) for part in element.clauses)
    each = "json_each_text" if compiler.dialect.name == "postgresql" else "json_each"
    return (
        f"EXISTS (SELECT 1 FROM {each}({column}) AS pair "
        f"WHERE pair.key = {name} AND pair.value = {value})"
    )
