from pathlib import Path

import pytest


@pytest.fixture
def file(tmp_path):
    def write(content, name="readings.csv"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def tables():
    return Path(__file__).parents[1] / "fixtures/tables"


@pytest.fixture(scope="session")
def plain(tables):
    """The clean table's rows: loudness, shake and machine, as text."""
    return [line.split(",") for line in (tables / "plain.csv").read_text().split()[1:]]
