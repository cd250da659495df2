"""`cohortia serve`: the page and its workers, in one command."""

import argparse
import logging
import os
import socket
import sys
import threading
import webbrowser
from ipaddress import ip_address

from werkzeug.serving import make_server, select_address_family

from cli import worker
from data.databases import close_for_thread
from engine.errors import InputError
from service.supervisor import log_to_stderr, supervise


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="(default 127.0.0.1: this machine alone)")
    parser.add_argument("--port", type=int, default=8050, help="(default 8050; 0 takes any free port)")
    parser.add_argument("--no-browser", action="store_true", help="do not open the page")
    worker.add_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    worker.check_arguments(arguments)
    log_to_stderr()
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    with _listen(arguments.host, arguments.port) as listener:
        from app import app  # here, so that a port in use is reported before the slow import
        from service import upkeep

        upkeep.start()
        app.server.teardown_request(close_for_thread)  # each request has a thread of its own
        if ip_address(listener.getsockname()[0]).is_loopback:  # where compressing takes longer than sending
            app.server.config["COMPRESS_MIN_SIZE"] = sys.maxsize
        port = listener.getsockname()[1]
        server = make_server(arguments.host, port, app.server, threaded=True, fd=listener.fileno())
        threading.Thread(target=server.serve_forever, daemon=True).start()
        stop = worker.stop_on_signals()
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(arguments.host, arguments.host)
        address = f"http://{f'[{host}]' if ':' in host else host}:{port}{app.get_relative_path('/')}"
        print(f"Cohortia is at {address} (Ctrl-C stops it)", file=sys.stderr, flush=True)
        if not arguments.no_browser and _has_screen():
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        supervise(arguments.processes, stop)
        server.shutdown()


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=select_address_family(host, port))
    except (OSError, OverflowError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (")[0]
        raise InputError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another with --port or --host."
        ) from None


def _has_screen() -> bool:
    """Without one, Python would start a text browser in this terminal."""
    return sys.platform in ("darwin", "win32") or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
