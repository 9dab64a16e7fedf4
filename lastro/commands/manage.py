"""`lastro manage`, which is also what manage.py runs."""

import os
import secrets
from argparse import Namespace
from contextlib import ExitStack

from django.core.management import execute_from_command_line

from lastro.runtime.environment import configured
from lastro.runtime.home import Home

_NEED_NO_DATABASE = {
    *("help", "--help", "-h", "version", "--version", "check", "startapp", "findstatic"),
    *("translations", "makemessages", "compilemessages", "spectacular"),
}


def run(options: Namespace) -> int:
    arguments = options.arguments[1:] if options.arguments[:1] == ["--"] else options.arguments
    with ExitStack() as stack:
        if (arguments or ["help"])[0] in _NEED_NO_DATABASE and "--database" not in " ".join(arguments):
            os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lastro.settings")
            os.environ.setdefault("LASTRO_SECRET_KEY", secrets.token_urlsafe(50))
        else:
            stack.enter_context(configured(Home.find(options.home, "registry", "demo")))
        execute_from_command_line(["manage.py", *arguments])
    return 0
