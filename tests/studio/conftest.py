import pytest
from studio_pilot import chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture
def visit(browser):
    """Opens tabs on a small laptop. None may fail, or ask another host for anything."""
    context, faults = browser.new_context(viewport={"width": 1024, "height": 600}), []
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("request", lambda r: "//127.0.0.1:" in r.url or faults.append(r.url))

    def tab(address):
        page = context.new_page()
        page.goto(address)
        return page

    yield tab
    context.close()
    assert not faults
