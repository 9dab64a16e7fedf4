"""`lastro serve` and `lastro demo`: the database, the web server and the workers, in the foreground."""

import os
import shlex
import sys
from argparse import Namespace

from lastro.runtime import address
from lastro.runtime.environment import configured, start_django
from lastro.runtime.foreground import supervise, until_stopped
from lastro.runtime.home import Home
from lastro.runtime.services import Database, JobCluster, WebServer
from lastro.runtime.supervisor import Service
from phrases import Phrase, Problem
from pricing import Market
from pricing.series_files import read_folder


def run(options: Namespace) -> int:
    is_demo = options.command == "demo"
    market = read_folder(options.rates) if is_demo and options.rates else None
    if market == {}:
        message = Phrase("%(folder)s has no file named after a series, such as DI.csv.", folder=str(options.rates))
        raise Problem("no_series", message)
    address.check_exposure(options.command, options.host)
    home = Home.find(options.home, "demo" if is_demo else "registry")
    home.dedicate(demo=is_demo)
    os.environ["LASTRO_DEMO_ACCESS"] = str(home.demo_access) if is_demo else ""
    if is_demo:
        # Made-up data is never mailed, nor signed with a real key.
        os.environ.update(LASTRO_EMAIL_URL="", LASTRO_SIGNING_KEY="")
    with until_stopped() as stack:
        stack.enter_context(home.reserved())
        listener = stack.enter_context(address.listen(options.host, options.port))
        cluster = JobCluster(options.long_jobs)
        services: list[Service] = [WebServer(listener, options.processes), cluster]
        if not os.environ.get("DATABASE_URL"):
            services.insert(0, Database(home, cluster))
        stack.enter_context(configured(home))
        advice = _prepare(home, market, is_demo=is_demo)
        ready = Phrase("Lastro is running at %(url)s", url=f"{os.environ['LASTRO_LOCAL_URL']}/")
        data = Phrase("Its data is in %(home)s. Ctrl-C stops it.", home=str(home.path))
        supervise(services, f"\n{ready}\n\n{advice}{data}")
    return 0


def _prepare(home: Home, market: Market | None, *, is_demo: bool) -> str:
    """Migrates, fills a demo, and returns what to tell the user about signing in."""
    start_django()
    from certificates.signing import operators_key
    from lastro.backups.upgrading import upgrade
    from lastro.demo import setup
    from lastro.models import Heartbeat
    from registry.participants.models import Role, User

    # A key that cannot sign is better found now than at the first certificate.
    operators_key()
    upgrade(home)
    # Only the new workers can prove that there are any.
    Heartbeat.objects.all().delete()
    if is_demo:
        return setup.prepare(home, market)
    if setup.holds_demo():
        raise Problem("demo_database", Phrase("The database in DATABASE_URL holds a demo."))
    if User.objects.filter(role=Role.OPERATOR).exists():
        return ""
    program = [sys.executable, "-m", "lastro"] if sys.argv[0].endswith(".py") else [sys.argv[0]]
    command = shlex.join([*program, "manage", "--home", str(home.path), "createsuperuser"])
    return f"{Phrase('To create the first operator, run this in another terminal:')}\n\n    {command}\n\n"
