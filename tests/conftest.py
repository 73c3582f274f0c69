import signal

import pytest
from hypothesis import settings

import mlpbp

pytest_plugins = ["interpreters"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A script's background jobs ignore Ctrl-C, and so would the tests and all that they start.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(items):
    """The longest files go first, so that parallel workers finish together."""
    longest = ("test_workshop.py", "test_micropython_link.py", "test_install.py")
    items.sort(key=lambda item: item.path.name not in longest)


@pytest.fixture(scope="session")
def mega():
    """One virtual Mega, kept open."""
    with mlpbp.connect("avr") as board:
        yield board
