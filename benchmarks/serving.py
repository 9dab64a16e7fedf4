"""The real `lastro web` and `lastro worker` on a seeded registry, and a client that calls them over loopback."""

import json
import re
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

import psutil
from django.conf import settings
from django.test import Client as Browser

from benchmarks import databases
from benchmarks.figures import Options

PATIENCE_SECONDS = 3600


class Client:
    """One user, with a token for the API and a session for the pages."""

    def __init__(self, port: int, username: str) -> None:
        from registry.participants.models import User
        from registry.participants.services import credentials

        user, browser = User.objects.get(username=username), Browser()
        browser.force_login(user)
        session = browser.session
        session["has_second_factor"] = True
        session.save()
        self.port = port
        self.token = {"Authorization": f"Bearer {credentials.issue_token(by=user, name='benchmark')}"}
        self.session = {"Cookie": browser.cookies[settings.SESSION_COOKIE_NAME].OutputString([])}

    def page(self, path: str) -> bytes:
        return self._call("GET", path, None, self.session | ({"HX-Request": "true"} if "tally" in path else {}))

    def milliseconds_for(self, path: str) -> float:
        start = time.perf_counter()
        self.page(path)
        return 1000 * (time.perf_counter() - start)

    def download(self, route: str) -> bytes:
        return self._call("GET", f"/api/v1/{route}", None, self.token)

    def post(self, route: str, body: Mapping[str, object] | None = None) -> Any:
        headers = self.token | {"Content-Type": "application/json"}
        return json.loads(self._call("POST", f"/api/v1/{route}", json.dumps(body or {}).encode(), headers))

    def upload(self, route: str, content: Iterable[bytes], **fields: object) -> Any:
        part = '--=\r\nContent-Disposition: form-data; name="{}"{}\r\n\r\n{}'.format
        head = "".join(part(name, "", f"{value}\r\n") for name, value in fields.items())
        body = b"".join([(head + part("file", '; filename="book.csv"', "")).encode(), *content, b"\r\n--=--\r\n"])
        headers = self.token | {"Content-Type": 'multipart/form-data; boundary="="'}
        return json.loads(self._call("POST", f"/api/v1/{route}", body, headers))

    def outcome(self, route: str, job: Mapping[str, Any]) -> Any:
        """Waits until the job is done."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while job["status"] != "done":
            if job["status"] == "failed" or time.monotonic() > deadline:
                sys.exit(f"{route} did not finish: {job}")
            time.sleep(0.25)
            job = json.loads(self.download(f"{route}{job['id']}/"))
        return job

    def _call(self, method: str, path: str, body: bytes | None, headers: Mapping[str, str]) -> bytes:
        connection = HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_SECONDS)
        try:
            connection.request(method, path, body, dict(headers))
            response = connection.getresponse()
            content = response.read()
        finally:
            connection.close()
        if response.status >= 300:
            sys.exit(f"{method} {path} answered {response.status}: {content[:500]!r}")
        return content


@dataclass
class Cost:
    seconds: float = 0
    #: The most that the job cluster's processes held together, counting shared pages once.
    megabytes: float = 0
    #: The most that any one process of the cluster or of the web server held.
    largest_megabytes: float = 0


@dataclass
class Registry:
    agent: Client
    provider: Client
    portfolio: str
    cluster: psutil.Process
    web: psutil.Process

    @contextmanager
    def measured(self) -> Iterator[Cost]:
        cost, finished = Cost(), threading.Event()

        def watch() -> None:
            while not finished.wait(2):
                with suppress(psutil.NoSuchProcess):
                    sizes = (each.memory_full_info() for each in self.cluster.children(recursive=True))
                    cost.megabytes = max(cost.megabytes, sum(getattr(each, "pss", each.uss) for each in sizes) / 2**20)
                    family = [*self.cluster.children(recursive=True), *self.web.children(recursive=True)]
                    largest = max(each.memory_info().rss for each in family) / 2**20
                    cost.largest_megabytes = max(cost.largest_megabytes, largest)

        threading.Thread(target=watch, daemon=True).start()
        start = time.perf_counter()
        try:
            yield cost
        finally:
            cost.seconds = time.perf_counter() - start
            finished.set()


@contextmanager
def registry(options: Options, assets: int) -> Iterator[Registry]:
    """With the commands' default numbers of processes."""
    home = ("--home", str(databases.start(options.folder).path))
    from registry.participants.models import Portfolio

    with (
        databases.seeded(assets),
        _running(options.folder / "web.log", "web", *home, "--port", "0") as (web, greeting),
        _running(options.folder / "worker.log", "worker", *home) as (cluster, _),
    ):
        (port,) = map(int, re.findall(r"http://127.0.0.1:(\d+)", greeting))
        yield Registry(Client(port, "agent"), Client(port, "provider"), str(Portfolio.objects.get().pk), cluster, web)


@contextmanager
def _running(log: Path, *arguments: str) -> Iterator[tuple[psutil.Process, str]]:
    command = ["env", "LASTRO_EMAIL_URL=dummy:", sys.executable, "-m", "lastro", *arguments]
    with (
        log.open("w") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True) as process,
    ):
        try:
            assert process.stdout
            greeting = ""
            while "Ctrl-C" not in greeting:
                greeting += process.stdout.readline() or sys.exit(f"lastro {arguments[0]} stopped. See {log}.")
            yield psutil.Process(process.pid), greeting
        finally:
            process.terminate()
