"""Marks for the slowest tests, which `make test-all` runs and `make test` leaves out."""

import pytest

thorough = pytest.mark.thorough


def mainly_on(kind):
    """Runs a test of `database_url` on this database, and on the other as a thorough one."""
    kinds = [
        one if one == kind else pytest.param(one, marks=thorough)
        for one in ("sqlite", "postgresql")
    ]
    return pytest.mark.parametrize("database_url", kinds, indirect=True)
