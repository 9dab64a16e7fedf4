"""`lastro serve` and `lastro demo`: the database, the web server and the workers, in the foreground."""

import os
import shlex
import signal
import socket
import sys
import time
from argparse import Namespace
from contextlib import ExitStack, suppress

from lastro.runtime.environment import configured, start_django
from lastro.runtime.home import Home, locked
from lastro.runtime.postgres import Server
from lastro.runtime.supervisor import Child, Supervisor
from phrases import Phrase, Problem
from pricing import Market
from pricing.series_files import read_folder

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_WORKERS_PATIENCE_SECONDS = 60


def run(options: Namespace) -> int:
    is_demo = options.command == "demo"
    market = read_folder(options.rates) if is_demo and options.rates else None
    if market == {}:
        raise Problem("no_series", Phrase("%(folder)s has no DI or SELIC file.", folder=str(options.rates)))
    home = Home.find(options.home, "demo" if is_demo else "registry")
    home.dedicate(demo=is_demo)
    os.environ["LASTRO_DEMO_ACCESS"] = str(home.demo_access) if is_demo else ""
    if is_demo:
        # Made-up data is never mailed, nor signed with a real key.
        os.environ.update(LASTRO_EMAIL_URL="", LASTRO_SIGNING_KEY="")
    for each in _STOP_SIGNALS:
        signal.signal(each, _interrupt)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        try:
            stack.enter_context(locked(home.path / "server.lock", wait=False))
        except BlockingIOError:
            raise Problem("running", Phrase("Lastro is already running on %(home)s.", home=str(home.path))) from None
        listener = stack.enter_context(_listen(options.host, options.port))
        embedded = None if os.environ.get("DATABASE_URL") else Server(home)
        stack.enter_context(configured(home))
        advice = _prepare(home, market, is_demo=is_demo)
        supervisor = stack.enter_context(Supervisor(_children(listener)))
        _wait_for_workers()
        ready = Phrase("Lastro is running at %(url)s", url=f"{os.environ['LASTRO_LOCAL_URL']}/")
        data = Phrase("Its data is in %(home)s. Ctrl-C stops it.", home=str(home.path))
        print(f"\n{ready}\n\n{advice}{data}", flush=True)
        while embedded is None or embedded.process():
            supervisor.revive()
            time.sleep(0.5)
        raise Problem("postgres_stopped", Phrase("PostgreSQL stopped. See %(log)s.", log=str(embedded.log)))
    return 0


def _interrupt(number: int, frame: object) -> None:
    # A second Ctrl-C must not cut the clean-up short.
    for each in _STOP_SIGNALS:
        signal.signal(each, signal.SIG_IGN)
    raise KeyboardInterrupt


def _listen(host: str, port: int) -> socket.socket:
    """Taken before anything slow, so that a port in use is reported at once."""
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        message = Phrase("Cannot listen on %(address)s: %(cause)s", address=f"{host}:{port}", cause=str(error))
        raise Problem("cannot_listen", message) from None
    os.environ["LASTRO_ALLOWED_HOSTS"] = f"{os.environ.get('LASTRO_ALLOWED_HOSTS', '')} {host}"
    os.environ["LASTRO_LOCAL_URL"] = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    return listener


def _prepare(home: Home, market: Market | None, *, is_demo: bool) -> str:
    """Migrates, fills a demo, and returns what to tell the user about signing in."""
    start_django()
    from django.core.management import call_command

    from certificates.signing import operators_key
    from lastro import jobs
    from lastro.demo import setup
    from registry.participants.models import Role, User

    # A key that cannot sign is better found now than at the first certificate.
    operators_key()
    call_command("migrate", verbosity=0, skip_checks=True)
    advice = ""
    if is_demo:
        advice = setup.prepare(home, market)
    elif setup.holds_demo():
        raise Problem("demo_database", Phrase("The database in DATABASE_URL holds a demo."))
    elif not User.objects.filter(role=Role.OPERATOR).exists():
        program = [sys.executable, "-m", "lastro"] if sys.argv[0].endswith(".py") else [sys.argv[0]]
        command = shlex.join([*program, "manage", "--home", str(home.path), "createsuperuser"])
        advice = f"{Phrase('To create the first operator, run this in another terminal:')}\n\n    {command}\n\n"
    jobs.catch_up()
    return advice


def _children(listener: socket.socket) -> list[Child]:
    web = [
        *("-m", "gunicorn", "lastro.wsgi", f"--bind=fd://{listener.fileno()}", "--preload", "--no-control-socket"),
        *("--workers=2", "--threads=4", "--graceful-timeout=4", "--log-level=warning"),
    ]
    return [Child("web server", web, [listener.fileno()]), Child("job cluster", ["-m", "django", "qcluster"])]


def _wait_for_workers() -> None:
    from django.db import connection

    from lastro.jobs import workers_are_alive

    deadline = time.monotonic() + _WORKERS_PATIENCE_SECONDS
    while not workers_are_alive():
        # They may be busy with a long file from before the restart.
        if time.monotonic() > deadline:
            print(Phrase("The workers have not answered yet."), file=sys.stderr)
            break
        time.sleep(0.1)
    connection.close()
