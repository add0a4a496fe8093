"""Who may reach a dashboard on the loopback address: pages of this machine, or of its hub.

That a page came from the host it connects to is not enough, though Tornado lets it pass: a foreign
site can point its own name at this machine (DNS rebinding). A hub's name is not known here, so a
request under any name but a loopback one must have a secret in its path.
"""

import ipaddress
import os
import secrets
from typing import Any

from bokeh.server.util import check_allowlist
from bokeh.settings import settings
from tornado.httputil import HTTPServerRequest, split_host_and_port
from tornado.routing import Matcher
from tornado.web import RequestHandler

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


def _is_trusted(host: str) -> bool:
    named = settings.allowed_ws_origin()
    return is_loopback(split_host_and_port(host)[0]) or check_allowlist(host, named)


class Foreign(Matcher):
    """A route that sees every request, takes the foreign ones, and clears the way for the rest."""

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        headers, first = request.headers, request.path.removeprefix("/").partition("/")[0]
        hub = []
        if secrets.compare_digest(first.encode(), _SECRET.encode()):
            request.path = request.path.removeprefix(f"/{first}")
            hub = [request.host, headers.get("X-Forwarded-Host", "").partition(",")[0]]
        origin = headers.get("Origin", request.host).rpartition("://")[2]
        if not all(host in hub or _is_trusted(host.lower()) for host in (request.host, origin)):
            return {}
        if "Upgrade" in headers:  # or Bokeh would judge it again, and it knows only its own port
            for name in ("Origin", "Sec-Fetch-Site"):
                headers.pop(name, None)
        return None


class Refusal(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.finish(
            "camplace does not answer at this address. Open it at localhost or, on JupyterHub, "
            "at the whole path that the notebook or the command shows."
        )
