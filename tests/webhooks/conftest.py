"""No name is looked up, and nothing is connected to but the receivers that a test starts on loopback."""

import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from registry.webhooks import allowances, guard, services


@pytest.fixture(autouse=True)
def network(monkeypatch):
    """`names` is the whole of DNS, and `own` are the addresses that can be connected to."""
    network = SimpleNamespace(names={}, asked=[], own=set(), strays=[])
    connect = socket.create_connection

    def resolve(host, port):
        network.asked.append(host)
        if host not in network.names:
            raise socket.gaierror
        return network.names[host]

    def fenced(address, *args):
        if address not in network.own:
            network.strays.append(address)
            raise ConnectionRefusedError
        return connect(address, *args)

    monkeypatch.setattr(guard, "resolve", resolve)
    monkeypatch.setattr(socket, "create_connection", fenced)
    yield network
    assert network.strays == []


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.calls.append(SimpleNamespace(path=self.path, headers=self.headers, body=body, **json.loads(body)))
        if self.path == "/slow":
            self.drip()
            return
        self.send_response(self.server.status)
        for header in self.server.headers.items():
            self.send_header(*header)
        self.end_headers()

    def drip(self):
        try:
            self.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
            for _ in range(200):
                threading.Event().wait(0.05)
                self.wfile.write(b".")
        except OSError:
            pass

    def log_message(self, *args):
        pass


@pytest.fixture
def receiver(network):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.calls, server.status, server.headers = [], 204, {}
        server.url = f"http://127.0.0.1:{server.server_port}"
        network.own.add(server.server_address)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def subscribe(world, receiver):
    def subscribe(user, *events, path="/", url=None):
        details = {"participant": str(user.participant_id), "network": "127.0.0.1", "port": receiver.server_port}
        allowances.grant(by=world.operator, details=details | {"reason": "Test."})
        return services.subscribe(by=user, name="Core", url=url or receiver.url + path, events=events)

    return subscribe
