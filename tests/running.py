"""The real `lastro` command, in a process of its own."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from urllib.request import ProxyHandler, Request, build_opener

import psutil

COMMAND = [sys.executable, "-m", "lastro"]
ENVIRONMENT = {
    **{name: value for name, value in os.environ.items() if not name.startswith(("DJANGO_", "LASTRO_", "DATABASE_"))},
    "LANGUAGE": "en",
}


def lastro(*arguments, **environment):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, env=ENVIRONMENT | environment, capture_output=True, text=True, timeout=120)


class Server:
    def __init__(self, command, home, *arguments):
        self.home, self.output = home, ""
        self.process = subprocess.Popen(
            [*COMMAND, command, "--home", home, "--port", "0", *arguments],
            env=ENVIRONMENT,
            stdout=subprocess.PIPE,
            text=True,
        )
        while "Ctrl-C" not in self.output:
            line = self.process.stdout.readline()
            assert line, f"It stopped, after printing: {self.output}"
            self.output += line
        self.url = re.search(r"http://\S+(?=/)", self.output)[0]

    @property
    def access(self):
        return json.loads((self.home / "demo-access.json").read_text())

    def get(self, path, token=""):
        request = Request(self.url + path, headers={"Authorization": f"Bearer {token}"})
        with build_opener(ProxyHandler({})).open(request, timeout=30) as response:
            return response.read().decode()

    def family(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def stop(self, how=signal.SIGINT):
        self.process.send_signal(how)
        self.process.stdout.close()
        return self.process.wait(60)


@contextmanager
def running(*arguments):
    server = Server(*arguments)
    try:
        yield server
    finally:
        if server.process.poll() is None:
            server.stop()
