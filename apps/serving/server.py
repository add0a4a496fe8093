"""Serving the dashboard: from the command, or in the background of a notebook."""

import asyncio
import errno
import html
import logging
import socket
import threading
from concurrent.futures import Future
from functools import cache
from typing import Any

import panel as pn
from tornado.ioloop import IOLoop
from tornado.websocket import WebSocketClosedError

import camplace
from camplace import warming
from camplace.errors import InputError, whole
from camplace.plan import Plan
from camplace.site import Site

from ..maps.drawing import Artist
from ..state.bundled import site_titles
from ..state.scheduler import SCHEDULER
from ..state.work import drawable
from ..tabs.site.reading import with_grid
from .gate import Foreign, Refusal, hub_path, is_loopback
from .page import page

TITLE = "camplace"
LOOPBACK = "127.0.0.1"


@cache
def warm() -> None:
    """Have every kernel ready: at once if they are cached, or else behind the first pages."""
    if warming.is_cached():
        warming.warm()
        Artist().plan(camplace.solve("sevit", method="greedy"))
    else:
        threading.Thread(target=warming.warm_while_idle, name="warming", daemon=True).start()
    site_titles()


def make_server(port: int, address: str = LOOPBACK, subject: Site | Plan | None = None) -> Any:
    """A server that listens already, and answers once it is started. Port 0 is any free one."""
    port = whole("port", port, 0, 65535)
    try:
        if not port:
            with socket.create_server((address, 0)) as probe:
                port = probe.getsockname()[1]
        # Only pages from here may connect, unless the dashboard is meant for other machines.
        hosts = dict.fromkeys(("localhost", LOOPBACK, address))
        origins = [f"{host}:{port}" for host in hosts] if is_loopback(address) else ["*"]
        asyncio.set_event_loop(asyncio.new_event_loop())
        server = pn.io.server.get_server(
            lambda: page(subject),
            port=port,
            address=address,
            websocket_origin=origins,
            loop=IOLoop.current(),
            title=TITLE,
            location=False,
            check_unused_sessions_milliseconds=2000,
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"port {port} is in use: choose another, or 0 for any") from None
        raise InputError(f"cannot listen on {address} at port {port}: {error.strerror}") from None
    if is_loopback(address):
        server._tornado.add_handlers(".*", [(Foreign(), Refusal)])
    return server


def run(server: Any) -> None:
    """Serve until the server's loop is stopped or interrupted."""
    for name in ("asyncio", "bokeh.server.views.ws", "tornado.application"):
        logging.getLogger(name).addFilter(_is_news)
    try:
        server.start()
        server.io_loop.start()
    finally:
        server.unlisten()
        for session in server.get_sessions():
            SCHEDULER.cancel_all(session.document)


def _is_news(record: logging.LogRecord) -> bool:
    """A tab that closes while a plan is on its way is no fault, though it is logged as one."""
    closed = isinstance(record.exc_info, tuple) and record.exc_info[0] is WebSocketClosedError
    return not closed and "connection was closed" not in str(record.msg)


def url(server: Any) -> str:
    host = socket.gethostname() if server.address == "0.0.0.0" else server.address
    return f"http://{host}:{server.port}/"


class Dashboard:
    """A dashboard that is served in the background. A notebook shows it in the cell's output."""

    def __init__(self, subject: Site | Plan | None, port: int, height: int) -> None:
        self._height = height
        made: Future[Any] = Future()

        def serve() -> None:
            try:
                made.set_result(make_server(port, LOOPBACK, subject))
            except Exception as error:
                made.set_exception(error)
            else:
                run(made.result())

        self._thread = threading.Thread(target=serve, name="dashboard", daemon=True)
        self._thread.start()
        self._server = made.result()
        self.url = url(self._server)
        self._hub_path = hub_path(self._server.port)

    def stop(self) -> None:
        """End the server, and its visitors' solves."""
        if self._thread.is_alive():
            self._server.io_loop.add_callback(self._server.io_loop.stop)
            self._thread.join()

    def __repr__(self) -> str:
        return f"<Dashboard at {self.url}>"

    def _repr_html_(self) -> str:
        source = html.escape(self._hub_path or self.url)
        link = f'<a href="{source}" target="_blank">Open it in a tab of its own</a>'
        return (
            f'<iframe src="{source}" title="{TITLE}" allow="clipboard-write" '
            f'style="width:100%;height:{self._height}px;border:1px solid #dcdfe4"></iframe>'
            + link
            * bool(self._hub_path)
        )


def dashboard(site: Any = None, *, port: int = 0, height: int = 720) -> Dashboard:
    """Show the dashboard in a notebook, opened on a site or a Plan if one is given.

    It is served on this machine's loopback address until `.stop()`; `.url` opens it in a tab.
    On JupyterHub it is shown through jupyter-server-proxy.
    """
    height = whole("height", height, 100, 10_000)
    if site is not None:
        site = drawable(site) if isinstance(site, Plan) else with_grid(camplace.load_site(site))
    warm()
    return Dashboard(site, port, height)
