"""One dashboard for all the browser tests, and tabs that visit it."""

import pytest

from benchmarks.dashboard_driver import Server, Visitor


@pytest.fixture(scope="session")
def server():
    with Server() as started:
        yield started
        assert "Traceback" not in started.log, started.log


@pytest.fixture
def visit(browser, server):
    """Opens tabs, and in the end checks that none had an error or asked another host."""
    visitors = []

    def open_tab(query="", state="done", viewport=(1366, 768)):
        context = browser.new_context(
            viewport={"width": viewport[0], "height": viewport[1]},
            permissions=["clipboard-read", "clipboard-write"],
        )
        visitors.append(Visitor(context.new_page(), server.url, query))
        if state:
            visitors[-1].settle(state)
        return visitors[-1]

    yield open_tab
    for visitor in visitors:
        visitor.page.context.close()
    assert [problem for visitor in visitors for problem in visitor.problems] == []
