"""Lets in the dashboard's own page when it has come through a forwarded port or a hub's proxy.

Bokeh accepts a connection only from a page at the address and port that it listens on. That a page
came from the host it connects to is not enough: a foreign site can point its own name at this
machine (DNS rebinding). So that host must be a loopback name, or the path must hold a secret.
"""

import ipaddress
import os
import secrets

from tornado.httputil import HTTPServerRequest, split_host_and_port
from tornado.routing import Matcher

_SECRET = secrets.token_hex(16)


def hub_path(port: int) -> str | None:
    """Where jupyter-server-proxy shows this port, if this process runs on a JupyterHub."""
    prefix = os.environ.get("JUPYTERHUB_SERVICE_PREFIX")
    return f"{prefix.rstrip('/')}/proxy/{port}/{_SECRET}/" if prefix else None


def is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address.strip("[]")).is_loopback
    except ValueError:
        return address == "localhost"


class Gate(Matcher):
    """A route that sees every request and takes none. What it does not vouch for, Bokeh judges."""

    def match(self, request: HTTPServerRequest) -> None:
        first = request.path.removeprefix("/").partition("/")[0]
        has_secret = secrets.compare_digest(first.encode(), _SECRET.encode())
        hosts = [request.host]
        if has_secret:
            request.path = request.path.removeprefix(f"/{first}")
            hosts += request.headers.get("X-Forwarded-Host", "").split(",")[:1]
        origin = request.headers.get("Origin", "").partition("://")[2]
        if (
            origin
            and origin in hosts
            and (has_secret or is_loopback(split_host_and_port(origin)[0]))
        ):
            del request.headers["Origin"]  # Bokeh checks only the origins that it is told
