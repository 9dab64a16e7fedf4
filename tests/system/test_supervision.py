import signal
from contextlib import suppress

import psutil

from lastro.runtime.home import Home
from lastro.runtime.postgres import Server as Postgres
from tests.running import eventually, running, survivors
from tests.system.client import Client


def test_what_freezes_is_replaced(home, access):
    with running("serve", home, LASTRO_PATIENCE="6") as server:
        client, frozen = Client(server, access), []
        try:
            for names in (("gunicorn", "lastro.runtime.worker"), ("postgres",)):
                heads = [Postgres(Home(home)).process() if name == "postgres" else server.child(name) for name in names]
                frozen += [each for head in heads for each in (head, *head.children())]
                for each in frozen:
                    with suppress(psutil.NoSuchProcess):
                        each.suspend()
                assert survivors(frozen, 300) == []
                eventually(lambda: server.call("/healthz")[0] == 200)
                assert client.outcome("imports/", client.upload(names[0], 2))["accepted"] == 2
        finally:
            for each in frozen:
                with suppress(psutil.NoSuchProcess):
                    each.resume()


def test_a_killed_supervisor_leaves_its_port_and_its_database_to_the_next(home, access):
    with running("serve", home) as first:
        request, family = Client(first, access).register("A-1")["id"], first.family()
        first.stop(signal.SIGKILL)
    with running("serve", home, "--port", first.url.rpartition(":")[2]) as second:
        assert (second.url, Client(second, access).get(f"requests/{request}/")["status"]) == (first.url, "authorized")
    assert survivors(family) == []
