import json
import re
import signal
import socket
import time
from contextlib import closing
from http.client import HTTPConnection

from tests.running import lastro, running, survivors


def test_the_demo_keeps_its_data_and_leaves_no_process(tmp_path):
    home = tmp_path / "with a space"
    with running("demo", home) as demo:
        access = demo.access
        assets_url = f"/api/v1/assets/?portfolio={access['portfolio']}&page_size=1000"
        assets = json.loads(demo.get(assets_url, access["provider"]["token"]))["results"]
        assert json.loads(demo.get("/healthz")) == {"database": True, "workers": True}
        assert all(access[role]["password"] in demo.output for role in ("agent", "other_agent", "operator", "desk"))
        assert {asset["issuer_document"] for asset in assets} == {"ZZ2GF598000100"}
        assert not any(re.search(r"S\d+N\d+", asset["identifier"]) for asset in assets)
        floating = next(asset["id"] for asset in assets if asset["index"] == "DI")
        assert json.loads(demo.get(f"/api/v1/assets/{floating}/valuation/", access["agent"]["token"]))["simulated"]
        assert lastro("verify", "--home", home).returncode == 0
        assert "already running" in lastro("demo", "--home", home, "--port", "0").stderr
        killed = demo.family()
        demo.stop(signal.SIGKILL)

    with running("demo", home) as demo:
        assert json.loads(demo.get(assets_url, access["provider"]["token"]))["results"] == assets
        family = demo.family()
        assert demo.stop(signal.SIGINT) == 0
    assert survivors(killed + family) == []

    refusal = lastro("serve", "--home", home)
    assert (refusal.returncode, "holds a demo" in refusal.stderr) == (2, True)
    tamper = "from registry.assets.models import Asset; Asset.objects.filter(kind='RDB').update(rate=99)"
    lastro("manage", "--home", home, "shell", "-c", tamper)
    verdict = lastro("verify", "--home", home)
    assert (verdict.returncode, "NOT whole" in verdict.stdout) == (1, True)


def test_a_real_registry_starts_empty_and_says_how_to_begin(tmp_path):
    with running("serve", tmp_path) as server:
        assert "createsuperuser" in server.output
        assert "data-role" not in server.get("/login/")
        first = ("createsuperuser", "--no-input", "--username=first", "--email=first@example.org")
        assert lastro("manage", "--home", tmp_path, *first).returncode == 0
        family = server.family()
        assert server.stop(signal.SIGTERM) == 0
    assert survivors(family) == []
    assert (tmp_path / "secret-key").stat().st_mode & 0o777 == 0o600
    assert "2 entries" in lastro("verify", "--home", tmp_path).stdout
    assert "holds a registry" in lastro("demo", "--home", tmp_path).stderr


def test_a_client_that_pauses_finds_its_connection_open(home):
    with running("serve", home) as server, closing(HTTPConnection(server.url.removeprefix("http://"))) as connection:
        for pause in (0, 5):
            time.sleep(pause)
            connection.request("GET", "/login/")
            answer = connection.getresponse()
            assert (answer.status, answer.will_close, b"password" in answer.read()) == (200, False, True)


def test_what_cannot_start_says_why(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Cannot listen" in lastro("serve", "--home", tmp_path / "a", "--port", taken.getsockname()[1]).stderr
    nowhere = f"postgresql:///lastro?host={tmp_path}"
    assert "cannot be reached" in lastro("serve", "--home", tmp_path / "b", "--port", 0, DATABASE_URL=nowhere).stderr
    slip = lastro("serve", "--home", tmp_path / "b", "--port", 0, DATABASE_URL=nowhere, LASTRO_PROXIES="one").stderr
    assert slip.startswith("lastro: A setting is wrong: LASTRO_PROXIES")
    assert "no registry" in lastro("verify", "--home", tmp_path / "c").stderr
