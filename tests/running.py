"""The real `lastro` command, in a process of its own."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import psutil

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "lastro"]
ENVIRONMENT = {
    **{name: value for name, value in os.environ.items() if not name.startswith(("DJANGO_", "LASTRO_", "DATABASE_"))},
    "LANGUAGE": "en",
    "LASTRO_POSTGRES_BIN": os.environ.get("LASTRO_POSTGRES_BIN", ""),
    "LASTRO_LOG_LEVEL": "WARNING",
    "PYTHONPATH": str(ROOT),
}


def lastro(*arguments, **environment):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, env=ENVIRONMENT | environment, capture_output=True, text=True, timeout=300)


def succeeds(*arguments, **environment):
    """Returns what the command printed."""
    result = lastro(*arguments, **environment)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def call_in(home, function, *arguments, **environment):
    """Calls a function, given by its dotted name, on that folder's registry. Returns its result, by way of JSON."""
    module, name = function.rsplit(".", 1)
    program = f"import json; from {module} import {name}; print(json.dumps({name}(*{arguments!r})))"
    return json.loads(succeeds("manage", "--home", home, "shell", "--no-imports", "-c", program, **environment))


def eventually(condition, seconds=300):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Still not so after {seconds} s: {condition}"
        time.sleep(0.1)
    return value


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def survivors(family, seconds=60):
    with suppress(AssertionError):
        eventually(lambda: not any(map(is_alive, family)), seconds)
    return list(filter(is_alive, family))


class Server:
    def __init__(self, command, home, *arguments, program=COMMAND, folder=None, log=None, **environment):
        self.home, self.output = home, ""
        port = [] if command == "worker" else ["--port", "0"]
        self.process = subprocess.Popen(
            [*program, command, "--home", home, *port, *arguments],
            env=ENVIRONMENT | environment,
            cwd=folder,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
        )

    def wait_until_ready(self):
        while "Ctrl-C" not in self.output:
            line = self.process.stdout.readline()
            assert line, f"It stopped, after printing: {self.output}"
            self.output += line
        return self

    @property
    def url(self):
        return re.search(r"http://\S+(?=/)", self.output)[0]

    @property
    def access(self):
        return json.loads((self.home / "demo-access.json").read_text())

    def call(self, path, token="", body=None, **headers):
        """The status and the bytes of the answer. With a body, it is a POST."""
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"} | {
            name.replace("_", "-").title(): value for name, value in headers.items()
        }
        request = Request(self.url + path, json.dumps(body).encode() if isinstance(body, dict) else body, headers)
        try:
            response = build_opener(ProxyHandler({})).open(request, timeout=120)
        except HTTPError as refusal:
            response = refusal
        with response:
            return response.status, response.read()

    def get(self, path, token="", **headers):
        status, content = self.call(path, token, **headers)
        assert status == 200, (path, status, content)
        return content.decode()

    def family(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def child(self, word):
        """The process that the supervisor started with this word in its command, if it is running."""
        for each in psutil.Process(self.process.pid).children():
            with suppress(psutil.NoSuchProcess):
                if word in each.cmdline():
                    return each
        return None

    def stop(self, how=signal.SIGINT):
        self.process.send_signal(how)
        self.process.stdout.close()
        return self.process.wait(300)


@contextmanager
def starting(*arguments, **options):
    server = Server(*arguments, **options)
    try:
        yield server
    finally:
        if server.process.poll() is None:
            server.stop()


@contextmanager
def running(*arguments, **options):
    with starting(*arguments, **options) as server:
        yield server.wait_until_ready()
