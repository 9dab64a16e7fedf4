"""Brings Django up on a data folder. Settings travel in the environment, so child processes inherit them."""

import os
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
        home.create()
        os.environ["LASTRO_SECRET_KEY"] = home.secret_key()
    os.environ["LASTRO_MAIL_FOLDER"] = str(home.mail)
    with ExitStack() as stack:
        if not os.environ.get("DATABASE_URL"):
            home.create()
            os.environ["DATABASE_URL"] = stack.enter_context(embedded_postgres(home))
        elif not os.environ["DATABASE_URL"].startswith(("postgres://", "postgresql://")):
            raise Problem("not_postgres", Phrase("DATABASE_URL must begin with postgresql://."))
        yield


def start_django() -> None:
    import django
    from django.db import OperationalError, connection
    from django.utils import translation

    from phrases import language

    django.setup()
    # This is a terminal, not a web request.
    translation.activate("pt-br" if language.from_environment().lower().startswith("pt") else "en")
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise Problem("no_database", Phrase("The database cannot be reached: %(cause)s", cause=str(error))) from None
