"""With a stubbed resolver. The guard opens no connection."""

import pytest

from registry.webhooks import guard
from registry.webhooks.models import Allowance
from tests.world import refused

URL = "https://hooks.example/lastro"
PUBLIC = ["100.0.0.1", "2a00::1"]


@pytest.mark.parametrize(
    "address",
    [
        *("127.0.0.1", "10.0.0.1", "172.16.0.1", "192.168.0.1", "169.254.1.1", "100.64.0.1", "0.0.0.0", "224.0.0.1"),
        *("255.255.255.255", "192.0.0.9", "198.18.0.1", "::1", "::", "fe80::1", "fc00::1", "fec0::1", "ff0e::1"),
        # An IPv4 address inside an IPv6 one: mapped, compatible, NAT64, 6to4 and Teredo.
        *("::ffff:10.0.0.1", "::10.0.0.1", "64:ff9b::a00:1", "2002:a00:1::", "2001::a00:1"),
    ],
)
def test_one_address_that_is_not_public_is_enough_to_refuse(network, address):
    network.names["hooks.example"] = [*PUBLIC, address]
    for url in (URL, f"https://[{address}]/" if ":" in address else f"https://{address}/"):
        with refused("address_not_public", "url"):
            guard.check(url, [])


def test_a_public_host_passes_over_https_only(network):
    with refused("host_not_found", "url"):
        guard.check(URL, [])
    network.names["hooks.example"] = PUBLIC
    destination = guard.check(URL, [])
    assert ([str(each) for each in destination.addresses], destination.port) == (PUBLIC, 443)
    with refused("https_required", "url"):
        guard.check("http://hooks.example/", [])


def test_an_allowance_covers_its_own_network_and_port(network):
    allowed = [Allowance(network="10.20.0.0/24", port=8080)]
    network.names["hooks.example"] = ["10.20.0.7"]
    assert guard.check("http://hooks.example:8080/", allowed).port == 8080
    for url in ("http://hooks.example/", "http://10.20.1.7:8080/"):
        with refused("address_not_public"):
            guard.check(url, allowed)


@pytest.mark.parametrize(
    "url",
    [
        *("hooks.example", "ftp://hooks.example:21/", "https://", "https://hooks.example:0/", "https://[::1/"),
        *(
            "https://hooks.example:99999/",
            "https://a:b@hooks.example/",
            "https://hooks.example/a b",
            "https://é.example",
        ),
    ],
)
def test_a_malformed_address_is_refused_before_any_lookup(network, url):
    with refused("invalid", "url"):
        guard.check(url, [])
    assert network.asked == []


def test_the_demo_looks_up_and_calls_no_outside_host(network, settings):
    settings.DEMO_ACCESS_FILE = "demo-access.json"
    for url in (URL, f"https://{PUBLIC[0]}/"):
        with refused("demo_calls_nobody", "url"):
            guard.check(url, [])
    assert network.asked == []
