"""BCB, IBGE and Ipeadata, played by one server on the loopback interface."""

import json
import re
import threading
from datetime import date
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest

from pricing import feeds


def day_of(text):
    return date(*map(int, reversed(text.split("/"))))


class Publishers(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        #: The rows of each SGS series, by its code.
        self.sgs = {}
        #: Statuses and bodies, by a part of the path. Each is given once, and the last from then on.
        self.replies = {}
        self.calls = []

    def publish(self, code, rows):
        self.sgs[code] = [{"data": day, "valor": value} for day, value in rows.items()]

    def answer(self, path):
        self.calls.append(path)
        for part, replies in self.replies.items():
            if part in path:
                return replies.pop(0) if len(replies) > 1 else replies[0]
        if code := re.search(r"^/dados/serie/bcdata\.sgs\.(\d+)/dados\?formato=json&", path):
            return self.answer_as_sgs(self.sgs.get(code[1], []), parse_qs(urlsplit(path).query))
        return 200, b'{"value": []}' if "odata4" in path else b'[{"V": "Valor"}]'

    def answer_as_sgs(self, rows, query):
        if "dataInicial" not in query:
            return 406, b'{"error": "A start date is needed."}'
        first, last = day_of(query["dataInicial"][0]), day_of(query["dataFinal"][0])
        if (last - first).days > 3652:
            return 406, b'{"error": "At most ten years."}'
        found = [row for row in rows if first <= day_of(row["data"]) <= last]
        if rows and day_of(rows[-1]["data"]) < first:
            found = rows[-1:]
        return (200, json.dumps(found).encode()) if found else (404, b'{"error": "No values."}')


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        status, body = self.server.answer(self.path)
        if status:
            self.send_response(status)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def publishers(monkeypatch):
    """Every test here has it, so that none can reach a real service."""
    with Publishers() as server:
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        monkeypatch.setenv("no_proxy", "*")
        for feed in feeds.FEEDS.values():
            monkeypatch.setenv(feed.variable, f"http://127.0.0.1:{server.server_port}/")
        yield server
        server.shutdown()
        thread.join()
