"""Where a webhook may point. Without this, a participant could make the registry call its own network."""

import re
import socket
from collections.abc import Sequence
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from typing import NamedTuple
from urllib.parse import SplitResult, urlsplit

from django.conf import settings

from phrases import Invalid, Phrase
from registry.webhooks.models import Allowance

Address = IPv4Address | IPv6Address

_GLOBAL_UNICAST = ip_network("2000::/3")
#: Special ranges that some versions of Python take for global. Some of them tunnel to an IPv4 address.
_SPECIAL = [ip_network(each) for each in ("192.0.0.0/24", "192.88.99.0/24", "2001::/23", "2002::/16", "3fff::/20")]


class Destination(NamedTuple):
    url: SplitResult
    port: int
    #: Connect to these, and never to the name: it could resolve to something else the second time.
    addresses: list[Address]


def resolve(host: str, port: int) -> list[str]:
    return [str(each[4][0]) for each in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]


def is_public(address: Address) -> bool:
    if address.version == 6 and address not in _GLOBAL_UNICAST:
        return False
    return address.is_global and not address.is_multicast and not any(address in each for each in _SPECIAL)


def check(url: str, allowances: Sequence[Allowance]) -> Destination:
    """Every address of the host must pass. It reads no database, so a thread can call it."""
    parts, port = _split(url)
    addresses = _addresses(str(parts.hostname), port)
    allowed = [ip_network(each.network) for each in allowances if each.port in (None, port)]
    for address in addresses:
        if any(address in network for network in allowed):
            continue
        if not is_public(address):
            message = Phrase("This address leads to a private or local network, which the operator has not allowed.")
            raise Invalid({"url": message}, "address_not_public")
        _require_real_registry()
        if parts.scheme != "https":
            raise Invalid({"url": Phrase("A public address must begin with https://.")}, "https_required")
    return Destination(parts, port, addresses)


def _split(url: str) -> tuple[SplitResult, int]:
    try:
        parts = urlsplit(url)
        port = {"http": 80, "https": 443}[parts.scheme] if parts.port is None else parts.port
        is_whole = parts.scheme in ("http", "https") and parts.hostname and port and re.fullmatch("[!-~]+", url)
    except (ValueError, KeyError):
        is_whole = False
    if not is_whole:
        message = Phrase("Give a whole address, such as https://example.com/lastro, without spaces or accents.")
        raise Invalid({"url": message})
    if "@" in parts.netloc:
        raise Invalid({"url": Phrase("Leave out the user and password. The signature proves who is calling.")})
    return parts, port


def _addresses(host: str, port: int) -> list[Address]:
    try:
        found = [ip_address(host)]
    except ValueError:
        if host != "localhost":
            _require_real_registry()
        try:
            found = [ip_address(each) for each in resolve(host, port)]
        except (OSError, ValueError):
            found = []
    if not found:
        raise Invalid({"url": Phrase("The name %(host)s was not found.", host=host)}, "host_not_found")
    return list(dict.fromkeys(getattr(each, "ipv4_mapped", None) or each for each in found))


def _require_real_registry() -> None:
    if settings.DEMO_ACCESS_FILE:
        message = Phrase("The demo calls no outside host. Use a local address that its operator has allowed.")
        raise Invalid({"url": message}, "demo_calls_nobody")
