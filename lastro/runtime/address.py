"""Where the web server listens."""

import errno
import ipaddress
import os
import socket
import time

from lastro.runtime.supervisor import GRACE_SECONDS
from phrases import Phrase, Problem


def is_exposed(host: str) -> bool:
    """Whether other machines could reach it there, with no HTTPS address in front."""
    try:
        is_loopback = ipaddress.ip_address(host).is_loopback
    except ValueError:
        is_loopback = host == "localhost"
    return not is_loopback and not os.environ.get("LASTRO_PUBLIC_URL", "").startswith("https://")


def check_exposure(command: str, host: str) -> None:
    """A demo has nothing to protect."""
    if command != "demo" and is_exposed(host):
        message = Phrase(
            "On %(host)s, passwords and records would cross the network in the clear. "
            "Put an HTTPS proxy in front, and set LASTRO_PUBLIC_URL to its address.",
            host=host,
        )
        raise Problem("exposed", message)


def listen(host: str, port: int) -> socket.socket:
    """Taken before anything slow, so that a port in use is reported soon."""
    try:
        listener = _bind(host, port)
    except (OSError, OverflowError) as error:
        message = Phrase("Cannot listen on %(address)s: %(cause)s", address=f"{host}:{port}", cause=str(error))
        raise Problem("cannot_listen", message) from None
    os.environ["LASTRO_ALLOWED_HOSTS"] = f"{os.environ.get('LASTRO_ALLOWED_HOSTS', '')} {host}"
    os.environ["LASTRO_LOCAL_URL"] = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    return listener


def _bind(host: str, port: int) -> socket.socket:
    """The web server of a supervisor that was killed keeps the port while it ends its calls."""
    deadline = time.monotonic() + GRACE_SECONDS
    while True:
        try:
            return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except OSError as error:
            if error.errno != errno.EADDRINUSE or time.monotonic() > deadline:
                raise
        time.sleep(0.1)
