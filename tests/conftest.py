import pytest
from hypothesis import settings

import mlpbp

pytest_plugins = ["interpreters"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def mega():
    """One virtual Mega, kept open."""
    with mlpbp.connect("avr") as board:
        yield board
