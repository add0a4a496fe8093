"""The dashboard through a forwarded port and a hub's proxy, and whom it still refuses."""

import http.client
import re
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import pytest

import camplace
from benchmarks.dashboard_driver import PATIENCE, Visitor
from tests.apps.browsing import GREEDY, greedy, shows

HUB = "hub.localhost"  # Chromium takes it to this machine; to the server it is any other name
ACCEPTED, REFUSED = 101, 403


@contextmanager
def relay(port, prefix=""):
    """Another port that leads to this one. With a prefix it is a proxy, which strips that."""

    def pour(read, sink):
        with suppress(OSError):
            while data := read(65536):
                sink.sendall(data)
            sink.shutdown(socket.SHUT_WR)

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            head = b"".join(iter(lambda: self.rfile.readline().removeprefix(b"\r\n"), b""))
            if not head.startswith(f"GET {prefix}/".encode()):
                return
            if prefix and b"Upgrade: websocket" not in head:  # so that each request is seen here
                head = head.replace(b"Connection: keep-alive", b"Connection: close")
            with socket.create_connection(("127.0.0.1", port)) as onward:
                onward.sendall(head.replace(prefix.encode(), b"", 1) + b"\r\n")
                threading.Thread(target=pour, args=(self.rfile.read1, onward), daemon=True).start()
                pour(onward.recv, self.connection)
            with suppress(OSError):
                self.connection.shutdown(socket.SHUT_RDWR)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


def handshake(port, host, origin, path="/", **more):
    """The status that answers a page at `origin` which asks `host` for a websocket."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE)
    headers = {
        "Host": host,
        "Origin": origin,
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "Y2FtcGxhY2UncyB0ZXN0cw==",
    }
    connection.request("GET", f"{path}ws", headers=headers | more)
    status = connection.getresponse().status
    connection.close()
    return status


def works(page, url):
    visitor = Visitor(page, url, f"{GREEDY}&grid=20")
    visitor.settle()
    visitor.slide("grid", 1)
    shows(visitor, greedy(grid=21))
    page.wait_for_url(re.compile(f"^{re.escape(url)}.*grid=21"))
    page.reload()
    visitor.settle()
    shows(visitor, greedy(grid=21))
    assert visitor.problems == []
    page.close()


@pytest.fixture
def on_hub(monkeypatch):
    """The port of a notebook's dashboard, the proxy's prefix, and the path that its cell shows."""
    monkeypatch.setenv("JUPYTERHUB_SERVICE_PREFIX", "/user/mina/")
    shown = camplace.dashboard()
    port = urlsplit(shown.url).port
    yield port, f"/user/mina/proxy/{port}", re.match('<iframe src="(.*?)"', shown._repr_html_())[1]
    shown.stop()


def test_it_works_through_a_forwarded_port_with_another_number(page, server):
    with relay(urlsplit(server.url).port) as port:
        works(page, f"http://localhost:{port}/")


def test_it_works_under_a_hubs_name_and_prefix(page, on_hub):
    port, prefix, path = on_hub
    with relay(port, prefix) as outer:
        works(page, f"http://{HUB}:{outer}{path}")


def test_only_its_own_pages_may_connect(on_hub, monkeypatch):
    port, prefix, path = on_hub
    here, secret = f"127.0.0.1:{port}", path.removeprefix(prefix)
    forwarded = {"X-Forwarded-Host": "hub.example"}
    assert handshake(port, here, "http://localhost:9000") == ACCEPTED  # a forwarder set the Host
    assert handshake(port, "[::1]:9000", "http://[::1]:9000") == ACCEPTED
    assert handshake(port, "hub.example", "https://hub.example", secret) == ACCEPTED
    assert handshake(port, here, "https://hub.example", secret, **forwarded) == ACCEPTED

    for origin in ("https://foreign.example", "http://localhost.foreign.example", "null"):
        assert handshake(port, here, origin) == REFUSED
        assert handshake(port, "hub.example", origin, secret) == REFUSED
    assert handshake(port, here, "https://hub.example", **forwarded) == REFUSED
    for rebound in (f"foreign.example:{port}", f"127.0.0.1.foreign.example:{port}"):
        assert handshake(port, rebound, f"http://{rebound}") == REFUSED
        assert (
            handshake(port, here, f"http://{rebound}", **{"Sec-Fetch-Site": "same-origin"})
            == REFUSED
        )
    assert handshake(port, "hub.example", "https://hub.example", f"/{'0' * 32}/") == REFUSED

    monkeypatch.setenv("BOKEH_ALLOW_WS_ORIGIN", "cameras.example")
    assert handshake(port, "cameras.example", "https://cameras.example") == ACCEPTED
