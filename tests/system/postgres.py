"""A PostgreSQL that Lastro does not run, and a look into any database or backup."""

import os
import secrets
import signal
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZipFile

import psycopg

from lastro.runtime.binaries import binaries
from lastro.runtime.home import Home, is_root
from lastro.runtime.postgres import Server
from tests.database import scratch_folder
from tests.running import eventually


def query(url, statement, *parameters):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement, parameters or None)
        return cursor.fetchall() if cursor.description else None


def url_of(home):
    return Server(Home(home)).url


def tables_in(backup):
    with ZipFile(backup) as zipped:
        return {name: sorted(zipped.read(name).splitlines()) for name in zipped.namelist() if name != "manifest.json"}


def _oldest_binaries():
    """The system's own, where it has a release that Lastro supports. It is likely to be older than the embedded one."""
    found = {float(each.parents[1].name): each.parent for each in Path("/usr/lib/postgresql").glob("*/bin/initdb")}
    return next((found[release] for release in sorted(found) if release >= 15), None) or binaries()


@contextmanager
def outside_database():
    """Yields the URL of an empty database, on loopback, whose user has a password and no privilege but to own it."""
    programs, password = _oldest_binaries(), secrets.token_hex(8)
    with scratch_folder() as folder:
        options = {"cwd": folder, "env": {"PATH": os.defpath}, "stdout": subprocess.DEVNULL}
        if is_root():
            subprocess.run(["chown", "nobody", folder], check=True)
            options["user"] = "nobody"
        choices = ["--username=admin", "--auth-local=trust", "--auth-host=scram-sha-256", "-EUTF8", "--no-locale"]
        subprocess.run([programs / "initdb", "-D", "data", "--no-sync", *choices], check=True, **options)
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        command = [programs / "postgres", "-D", "data", "-k", folder, "-h", "127.0.0.1", "-p", str(port), "-F"]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as server:
            try:
                note = folder / "data/postmaster.pid"
                eventually(lambda: server.poll() is not None or (note.exists() and "ready" in note.read_text()))
                admin = f"host={folder} port={port} user=admin dbname=postgres"
                query(admin, f"CREATE USER registry PASSWORD '{password}'")
                query(admin, "CREATE DATABASE registry OWNER registry")
                yield f"postgresql://registry:{password}@127.0.0.1:{port}/registry"
            finally:
                server.send_signal(signal.SIGINT)
