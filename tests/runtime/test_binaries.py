import pytest

from lastro.runtime.binaries import binaries
from phrases import Problem


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(**releases):
        for program, release in releases.items():
            (tmp_path / program).write_text(f"#!/bin/sh\necho '{program} (PostgreSQL) {release}'\n")
            (tmp_path / program).chmod(0o755)
        monkeypatch.setenv("LASTRO_POSTGRES_BIN", str(tmp_path))
        return tmp_path

    return install


def test_the_operators_own_build_is_used(install):
    folder = install(initdb="18.6", postgres="18.6 (Debian 18.6-1)")
    assert binaries() == folder


@pytest.mark.parametrize(
    ("releases", "lacking"),
    [({}, "initdb"), ({"initdb": "18.6"}, "postgres"), ({"initdb": "15.18", "postgres": "15.18"}, "initdb")],
)
def test_a_folder_without_the_right_release_is_refused(install, releases, lacking):
    install(**releases)
    with pytest.raises(Problem, match=f"has no {lacking} of PostgreSQL 18"):
        binaries()
