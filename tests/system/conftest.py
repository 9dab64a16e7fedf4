import subprocess

import pytest

from tests.database import scratch_folder
from tests.running import call_in
from tests.system.postgres import outside_database


@pytest.fixture
def folder():
    with scratch_folder() as path:
        yield path


@pytest.fixture(scope="session")
def planted():
    with scratch_folder() as path:
        yield path, call_in(path, "tests.system.seeding.plant")


@pytest.fixture
def access(planted):
    return planted[1]


@pytest.fixture
def home(planted, folder):
    """The data folder of a real registry, which is not running."""
    subprocess.run(["cp", "-a", planted[0], folder / "home"], check=True)
    return folder / "home"


@pytest.fixture
def outside():
    with outside_database() as url:
        yield url
