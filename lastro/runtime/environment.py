"""Brings Django up on a data folder. Settings travel in the environment, so child processes inherit them."""

import os
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from lastro.runtime.home import Home
from lastro.runtime.postgres import embedded_postgres
from phrases import Phrase, Problem


@contextmanager
def configured(home: Home) -> Iterator[None]:
    """Sets the secret key and the database, and keeps the embedded server up unless DATABASE_URL names another."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lastro.settings")
    if not os.environ.get("LASTRO_SECRET_KEY"):
        os.environ["LASTRO_SECRET_KEY"] = home.secret_key()
    if home.signing_key.exists():
        os.environ.setdefault("LASTRO_SIGNING_KEY", str(home.signing_key))
    os.environ["LASTRO_MAIL_FOLDER"] = str(home.mail)
    with ExitStack() as stack:
        if not os.environ.get("DATABASE_URL"):
            home.create()
            os.environ["DATABASE_URL"] = stack.enter_context(embedded_postgres(home))
        elif not os.environ["DATABASE_URL"].startswith(("postgres://", "postgresql://")):
            raise Problem("not_postgres", Phrase("DATABASE_URL must begin with postgresql://."))
        yield


@contextmanager
def opened(home: Home, *, needs_key: bool = True) -> Iterator[None]:
    """Django on a registry that exists. Otherwise a mistyped folder would be created, and found whole."""
    if not os.environ.get("DATABASE_URL") and not home.database.exists():
        raise Problem("no_registry", Phrase("There is no registry in %(home)s.", home=str(home.path)))
    if not os.environ.get("LASTRO_SECRET_KEY") and not home.secret_file.exists():
        if needs_key:
            raise Problem("no_secret_key", Phrase("Set LASTRO_SECRET_KEY, or give the folder that has it in --home."))
        os.environ["LASTRO_SECRET_KEY"] = secrets.token_urlsafe(50)
    with configured(home), connected():
        yield


@contextmanager
def connected() -> Iterator[None]:
    """Django, for a command that ends by itself."""
    start_django()
    import psycopg
    from django.db import Error, connection

    try:
        yield
    except (Error, psycopg.Error) as error:
        raise Problem("database_failed", Phrase("The database refused: %(cause)s", cause=str(error))) from None
    finally:
        connection.close()


def start_django(*, translated: bool = True) -> None:
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.db import OperationalError, connection
    from django.utils import translation

    from phrases import language

    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise Problem("bad_setting", Phrase("A setting is wrong: %(cause)s", cause=str(error))) from None
    if translated:
        # This is a terminal, not a web request.
        translation.activate("pt-br" if language.from_environment().lower().startswith("pt") else "en")
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise Problem("no_database", Phrase("The database cannot be reached: %(cause)s", cause=str(error))) from None
