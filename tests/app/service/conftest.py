"""Every test in this folder runs on both databases."""

import pytest


@pytest.fixture(scope="session", params=["sqlite", "postgresql"])
def server(request, shared_server):
    return shared_server(request.param)


@pytest.fixture(scope="session")
def api(server):
    return server.api


@pytest.fixture(scope="session")
def contract_id(api):
    """A draft that tests quote on, and never publish."""
    return api.model_contract(currency="DKK", unit=1e6, loading=0.2)
