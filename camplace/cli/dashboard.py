"""`camplace dashboard`."""

import gc
import os
import signal
import threading
import webbrowser
from typing import Annotated

import typer

from .terminal import complain, say

ENDING_SECONDS = 5.0  # for solves to stop their child processes


def dashboard(
    port: Annotated[
        int, typer.Option(metavar="N", help="The port to listen on; 0 takes any free one.")
    ] = 5006,
    address: Annotated[
        str,
        typer.Option(metavar="HOST", help="Where to listen. 0.0.0.0 lets other machines in."),
    ] = "127.0.0.1",
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Do not open a browser.")
    ] = False,
) -> None:
    """Start the live dashboard. Ctrl-C ends it."""
    gc.disable()  # it would add a quarter to the time of the imports
    from camplace.apps.serving.gate import hub_path, is_loopback
    from camplace.apps.serving.server import make_server, run, url, warm
    from camplace.apps.state.scheduler import SCHEDULER

    gc.freeze()  # or each closed tab would halt all pages, to search the libraries for garbage
    gc.enable()
    server = make_server(port, address)
    warm()
    gc.freeze()  # the kernels too
    if not is_loopback(address):
        complain("Note: there is no password. Anyone who can reach this address can run solves.")
    # An exception could be raised where it is ignored, such as in a finaliser.
    loop = server.io_loop.asyncio_loop
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, lambda *_: loop.call_soon_threadsafe(loop.stop))
    if path := hub_path(server.port):
        say(f"On this JupyterHub, open {path}")
    say(f"The dashboard is at {url(server)} (Ctrl-C ends it)")
    if not no_browser:  # some browsers do not return until they are closed
        threading.Thread(target=webbrowser.open, args=[url(server)], daemon=True).start()
    run(server)
    SCHEDULER.wait(ENDING_SECONDS)
    os._exit(0)  # Python would wait for maps that are being drawn for nobody
