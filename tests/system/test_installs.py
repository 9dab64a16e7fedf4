"""Lastro as it is installed, with only the dependencies that it declares, and far from this checkout."""

import json
import re
import subprocess
import sys

import pytest

from tests.database import scratch_folder
from tests.running import ROOT, running

PIP = [sys.executable, "-m", "pip", "-qq", "--disable-pip-version-check"]


@pytest.fixture(scope="module")
def environment():
    """Both ways of installing share it, since the dependencies take most of the time."""
    with scratch_folder() as folder:
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
        yield folder


def wheel(folder):
    subprocess.run([*PIP, "wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("lastro-*.whl"))


def git(folder):
    """The last commit, and not the files as they are now."""
    if not (ROOT / ".git").exists():
        pytest.skip("This is not a git checkout.")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.xdist_group("installs")
@pytest.mark.parametrize("source", [wheel, git])
def test_an_install_runs_the_demo_from_another_folder(source, environment, folder, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    pip = [*PIP, "--python", environment]
    subprocess.run([*pip, "uninstall", "--yes", "lastro"], check=True)
    subprocess.run([*pip, "install", "--no-compile", "-c", ROOT / "requirements.txt", source(folder)], check=True)

    alone = {"PYTHONPATH": "", "LASTRO_POSTGRES_BIN": ""}
    with running("demo", folder / "home", program=[environment / "bin/lastro"], folder=folder, **alone) as demo:
        page, token = demo.get("/login/", accept_language="pt-br"), demo.access["agent"]["token"]
        assert ("Senha" in page, "Password" in demo.get("/login/", accept_language="en")) == (True, True)
        files = re.findall(r'"(/static/[^"]+)"', page + demo.get("/api/docs/"))
        assert {file.rpartition(".")[2] for file in files} >= {"css", "js", "svg"}
        assert [file for file in files if demo.call(file)[0] != 200] == []
        # A signed PDF needs fonts and libraries that no page does.
        asset = json.loads(demo.get("/api/v1/liens/", token))["results"][0]["asset"]
        certificate = json.loads(demo.call("/api/v1/certificates/", token, {"asset": asset})[1])["id"]
        assert demo.call(f"/api/v1/certificates/{certificate}/pdf/", token)[1].startswith(b"%PDF")
        assert json.loads(demo.get("/healthz")) == {"database": True, "workers": True}
