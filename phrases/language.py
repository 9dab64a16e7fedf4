"""Which language is being spoken, and its catalogue."""

import gettext
import os
from collections.abc import Callable
from pathlib import Path

LOCALE_DIR = Path(__file__).parent / "locale"

_portuguese = gettext.translation("django", LOCALE_DIR, ["pt_BR"], fallback=True)


def from_environment() -> str:
    return next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), "en")


_source: Callable[[], str | None] = from_environment


def follow(source: Callable[[], str | None]) -> None:
    """Take the language from `source`, such as a web framework, in place of the process's locale."""
    global _source
    _source = source


def is_portuguese() -> bool:
    return (_source() or "").lower().startswith("pt")


def translate(template: str) -> str:
    return _portuguese.gettext(template) if is_portuguese() else template
