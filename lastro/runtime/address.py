"""Where the web server listens."""

import ipaddress
import os
import socket
import sys

from phrases import Phrase, Problem


def is_exposed(host: str) -> bool:
    """Whether other machines could reach it there, with no HTTPS address in front."""
    try:
        is_loopback = ipaddress.ip_address(host).is_loopback
    except ValueError:
        is_loopback = host == "localhost"
    return not is_loopback and not os.environ.get("LASTRO_PUBLIC_URL", "").startswith("https://")


def check_exposure(command: str, host: str) -> None:
    """Scripts rely on `serve --host`, so there it is a warning. A demo has nothing to protect."""
    if command != "demo" and is_exposed(host):
        message = Phrase(
            "On %(host)s, passwords and records would cross the network in the clear. "
            "Put an HTTPS proxy in front, and set LASTRO_PUBLIC_URL to its address.",
            host=host,
        )
        if command != "serve":
            raise Problem("exposed", message)
        print(message, file=sys.stderr)


def listen(host: str, port: int) -> socket.socket:
    """Taken before anything slow, so that a port in use is reported at once."""
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        message = Phrase("Cannot listen on %(address)s: %(cause)s", address=f"{host}:{port}", cause=str(error))
        raise Problem("cannot_listen", message) from None
    os.environ["LASTRO_ALLOWED_HOSTS"] = f"{os.environ.get('LASTRO_ALLOWED_HOSTS', '')} {host}"
    os.environ["LASTRO_LOCAL_URL"] = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    return listener
