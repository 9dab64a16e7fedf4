"""Keeps the Portuguese catalogue in step with the source. Needs GNU gettext and the `lint` extra."""

from argparse import ArgumentParser
from contextlib import chdir
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.core.management.commands import makemessages

from phrases.language import LOCALE_DIR

SOURCE = LOCALE_DIR / "pt_BR/LC_MESSAGES/django.po"
#: Committed, so that running Lastro needs no gettext.
COMPILED = SOURCE.with_suffix(".mo")


class Extract(makemessages.Command):
    xgettext_options = [*makemessages.Command.xgettext_options, "--keyword=Phrase"]
    msgmerge_options = [*makemessages.Command.msgmerge_options, "--no-fuzzy-matching"]


class Command(BaseCommand):
    help = "Adds new texts to the Portuguese catalogue and compiles it. Fails while any is untranslated."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--check", action="store_true", help="Change nothing; fail if anything would change.")

    def handle(self, *, check: bool, **options: Any) -> None:
        import polib

        before = SOURCE.read_bytes()
        try:
            _extract(settings.BASE_DIR)
            catalogue = polib.pofile(SOURCE, wrapwidth=0)
        finally:
            SOURCE.write_bytes(before)
        catalogue.metadata.pop("POT-Creation-Date", None)
        catalogue.sort(key=lambda entry: entry.msgid)
        for path, content in ((SOURCE, str(catalogue).encode()), (COMPILED, catalogue.to_binary())):
            if not check:
                path.write_bytes(content)
            elif path.read_bytes() != content:
                raise CommandError(f"{path.name} is out of date. Run `make messages`.")
        if missing := [entry.msgid for entry in catalogue if not entry.translated()]:
            raise CommandError("\n".join([f"Translate these in {SOURCE}:", *missing]))


def _extract(root: Path) -> None:
    with chdir(root):
        call_command(Extract(), locale=["pt_BR"], ignore=["tests"], no_location=True, no_obsolete=True, verbosity=0)
