"""One dashboard for all the browser tests, and tabs that visit it."""

import pytest

from benchmarks.dashboard_driver import Server, Visitor
from camplace import warming


@pytest.fixture(scope="session", autouse=True)
def cached_kernels():
    """Or a dashboard would start a process to compile them, which tests would take for a solve."""
    if not warming.is_cached():
        warming.warm()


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
