"""The `lastro` command."""

import io
import os
import sys
from argparse import REMAINDER, ArgumentParser, ArgumentTypeError
from collections.abc import Sequence
from datetime import date
from importlib import import_module
from pathlib import Path
from typing import Any

from phrases import Problem
from pricing import Methodology
from tabular.cells import TYPED
from tabular.dates import Day

COULD_NOT_RUN = 2


def _date(text: str) -> date:
    try:
        return Day().read(text, TYPED)
    except Problem as problem:
        raise ArgumentTypeError(str(problem)) from None


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 64:
        raise ArgumentTypeError("it must be a whole number from 1 to 64")
    return int(text)


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="lastro", description="An open registry of Brazilian financial assets.")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, about: str, module: str | None = None) -> ArgumentParser:
        added = commands.add_parser(name, help=about, description=about)
        added.set_defaults(module=f"lastro.commands.{module or name}")
        return added

    demo = command("demo", "Run a registry of made-up institutions.", "serve")
    serve = command("serve", "Run a real registry.")
    web = command("web", "Run only a web server, on the database in DATABASE_URL.", "apart")
    worker = command("worker", "Run only a job cluster, on the database in DATABASE_URL.", "apart")
    value = command("value", "Value the assets in a file. Needs no database.")
    verify = command("verify", "Check the journal. Exits 0 only if it is whole.")
    checkpoint = command("checkpoint", "Export a signed digest of the journal, to verify it against later.")
    backup = command("backup", "Save the records, files and keys in one file. A server may be running.")
    restore = command("restore", "Fill a new folder or an empty database from a backup.")
    upgrade = command("upgrade", "Back the database up, and migrate it to this release.")
    manage = command("manage", "Run one of Django's management commands.")
    rates = command("rates", "Work on the market data.").add_subparsers(dest="action", required=True)
    about = "Fetch series from BCB, IBGE and Ipeadata. Exits 1 if one fails, or is held for the operator."
    sync = rates.add_parser("sync", help=about, description=about)

    for each in (demo, serve, web, worker, verify, checkpoint, backup, restore, upgrade, manage, sync):
        each.add_argument("--home", type=Path, metavar="DIR", help="the data folder")
    for each in (demo, serve, web):
        each.add_argument("--port", type=int, default=8000, metavar="N", help="default: %(default)s")
        each.add_argument("--host", default="127.0.0.1", help="the address to listen on; default: %(default)s")
        each.add_argument("--processes", type=_count, default=2, metavar="N", help="of the web server; default: 2")
    for each in (demo, serve, worker):
        each.add_argument("--long-jobs", type=_count, default=2, metavar="N", help="how many at once; default: 2")
    for each in (demo, value):
        each.add_argument("--rates", type=Path, metavar="DIR", help="a folder with a file for each series, as DI.csv")
    value.add_argument("file", type=Path, metavar="FILE", help="CSV or workbook")
    value.add_argument("--on", type=_date, required=True, metavar="DATE", help="2026-09-30 or 30/09/2026")
    value.add_argument(
        "--methodology",
        type=str.lower,
        choices=[each.value for each in Methodology],
        default=Methodology.B3.value,
        help="for rows that name none; default: %(default)s. cerc takes one more daily DI rate than the market does",
    )
    value.add_argument("--format", choices=["table", "csv", "json"], default="table")
    value.add_argument("--explain", action="store_true", help="show the working; with csv, on standard error")
    sync.add_argument("series", nargs="*", type=str.upper, metavar="SERIES", help="such as DI or IPCA; default: all")
    sync.add_argument("--since", type=_date, metavar="DATE", help="default: shortly before the last figure at hand")
    sync.add_argument("--into", type=Path, metavar="DIR", help="write files for --rates, and use no database")
    several: dict[str, Any] = {"action": "append", "default": []}
    verify.add_argument("--checkpoint", type=Path, metavar="FILE", help="hold the journal to it as well", **several)
    verify.add_argument("--signer", metavar="SHA256", help="the only keys to trust, by fingerprint", **several)
    checkpoint.add_argument("file", type=Path, metavar="FILE", help="a new file, or a folder")
    backup.add_argument(
        "file", type=Path, nargs="?", metavar="FILE", help="a new file, or a folder; default: in the home"
    )
    restore.add_argument("file", type=Path, metavar="FILE", help="what lastro backup wrote")
    manage.add_argument("arguments", nargs=REMAINDER, help="the command and its arguments")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    # A bare locale, such as cron's, could not print an accent.
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding.lower() in ("ascii", "ansi_x3.4-1968"):
        sys.stdout.reconfigure(encoding="utf-8")
    options = _parser().parse_args(arguments)
    try:
        # Imported only now, so that `value` never loads Django.
        return int(import_module(options.module).run(options))
    except BrokenPipeError:
        # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (Problem, OSError) as error:
        print(f"lastro: {error}", file=sys.stderr)
        return COULD_NOT_RUN
