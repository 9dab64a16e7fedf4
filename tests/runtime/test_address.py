from lastro.runtime.address import check_exposure
from tests.world import refused


def test_a_real_registry_leaves_loopback_only_behind_https(monkeypatch):
    """Nothing listens: this is the check that comes before."""
    monkeypatch.setenv("LASTRO_PUBLIC_URL", "http://registry.example")
    for command in ("serve", "web"):
        check_exposure(command, "127.0.0.1")
        with refused("exposed"):
            check_exposure(command, "0.0.0.0")
    monkeypatch.setenv("LASTRO_PUBLIC_URL", "https://registry.example")
    check_exposure("serve", "0.0.0.0")
