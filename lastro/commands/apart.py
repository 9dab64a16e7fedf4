"""`lastro web` and `lastro worker`: one half of `serve` each, on any number of machines that share a database."""

import os
import sys
from argparse import Namespace

from lastro.runtime import address
from lastro.runtime.environment import configured, start_django
from lastro.runtime.foreground import supervise, until_stopped
from lastro.runtime.home import Home
from lastro.runtime.services import JobCluster, WebServer
from lastro.runtime.supervisor import Service
from phrases import Phrase, Problem


def run(options: Namespace) -> int:
    home = Home.find(options.home, "registry")
    _require_shared_settings(home)
    os.environ["LASTRO_DEMO_ACCESS"] = ""
    with until_stopped() as stack:
        service: Service
        if options.command == "web":
            address.check_exposure(options.command, options.host)
            service = WebServer(stack.enter_context(address.listen(options.host, options.port)), options.processes)
            ready = Phrase("Lastro is running at %(url)s", url=f"{os.environ['LASTRO_LOCAL_URL']}/")
        else:
            service, ready = JobCluster(options.long_jobs), Phrase("The workers are taking jobs.")
        stack.enter_context(configured(home))
        _check(home)
        supervise([service], f"{ready}\n{Phrase('Ctrl-C stops it.')}")
    return 0


def _require_shared_settings(home: Home) -> None:
    """A database or a key made here would be this machine's alone."""
    if not os.environ.get("DATABASE_URL"):
        raise Problem("no_database_url", Phrase("Set DATABASE_URL to the PostgreSQL that all the machines share."))
    if not os.environ.get("LASTRO_SECRET_KEY") and not home.secret_file.exists():
        raise Problem("no_secret_key", Phrase("Set LASTRO_SECRET_KEY, to the same value on all the machines."))
    if not os.environ.get("LASTRO_EMAIL_URL"):
        print(Phrase("With no LASTRO_EMAIL_URL, emails are files in %(path)s.", path=str(home.mail)), file=sys.stderr)


def _check(home: Home) -> None:
    start_django()
    from certificates.signing import operators_key
    from lastro.backups import schema, upgrading
    from lastro.demo.setup import holds_demo

    operators_key()
    # Where there is something to back up first, the operator chooses the machine and the moment.
    if schema.is_empty():
        upgrading.upgrade(home)
    schema.require_current()
    if holds_demo():
        raise Problem("demo_database", Phrase("The database in DATABASE_URL holds a demo."))
