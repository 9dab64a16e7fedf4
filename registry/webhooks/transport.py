"""One POST to an address that the guard has passed. It follows no redirect, and knows of no proxy."""

import socket
import ssl
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from functools import cache
from http.client import HTTPConnection, HTTPException
from typing import NamedTuple

from phrases import Phrase, Problem
from registry.webhooks.guard import Destination

#: For the whole exchange.
TIMEOUT_SECONDS = 15.0


class Reply(NamedTuple):
    status: int
    retry_after: str


def post(destination: Destination, headers: Mapping[str, str], body: bytes) -> Reply:
    """Raises a `Problem` if no answer comes."""
    url, deadline = destination.url, time.monotonic() + TIMEOUT_SECONDS
    target = (url.path or "/") + (f"?{url.query}" if url.query else "")
    own = {"Host": url.netloc, "Content-Type": "application/json", "User-Agent": "Lastro", "Connection": "close"}
    try:
        with (
            closing(HTTPConnection(str(url.hostname), destination.port)) as connection,
            _connect(destination) as plain,
            _cut_at(deadline, plain),
        ):
            connection.sock = (
                _tls().wrap_socket(plain, server_hostname=url.hostname) if url.scheme == "https" else plain
            )
            connection.request("POST", target, body, {**own, **headers})
            with connection.getresponse() as response:
                if time.monotonic() < deadline:
                    return Reply(response.status, response.headers.get("Retry-After", ""))
            raise TimeoutError
    except (OSError, HTTPException) as error:
        raise Problem("no_answer", _cause(error if time.monotonic() < deadline else TimeoutError())) from None


def _connect(destination: Destination) -> socket.socket:
    """The addresses share the time, so that one which is down leaves some for the next."""
    *others, last = ((str(each), destination.port) for each in destination.addresses)
    share = TIMEOUT_SECONDS / len(destination.addresses)
    for address in others:
        with suppress(OSError):
            return socket.create_connection(address, share)
    return socket.create_connection(last, share)


@contextmanager
def _cut_at(deadline: float, plain: socket.socket) -> Iterator[None]:
    """A socket's timeout is for each read, so a receiver that drips its answer would never meet it."""
    plain.settimeout(TIMEOUT_SECONDS)
    # TLS takes over the original.
    with plain.dup() as twin:

        def cut() -> None:
            with suppress(OSError):
                twin.shutdown(socket.SHUT_RDWR)

        timer = threading.Timer(deadline - time.monotonic(), cut)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()


@cache
def _tls() -> ssl.SSLContext:
    return ssl.create_default_context()


def _cause(error: Exception) -> Phrase:
    match error:
        case TimeoutError():
            return Phrase("The receiver did not answer in time.")
        case ConnectionRefusedError():
            return Phrase("The connection was refused.")
        case ssl.SSLCertVerificationError():
            return Phrase("The receiver’s certificate was not accepted: %(cause)s", cause=error.verify_message)
        case ssl.SSLError():
            return Phrase("A secure connection could not be agreed.")
        case _:
            return Phrase("The connection failed, or the answer was not HTTP.")
