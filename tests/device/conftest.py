import pytest

ENGINES = ["assembly", "viper", "plain"]  # a board that has one also has those after it


@pytest.fixture
def engines(python):
    """Starts the board afresh with each engine in turn."""

    def each():
        for engine in ENGINES[ENGINES.index(python("umlp.back_ends.q16_engine()")) :]:
            python.restart()
            python.run(f"import umlp; umlp.back_ends.q16_engine = lambda: {engine!r}")
            yield engine

    return each()
