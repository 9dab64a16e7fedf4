"""The demo's logins, as kept in demo-access.json."""

import json
import secrets
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import transaction

from lastro.demo.cast import BANK, LOGINS, MAIN_PORTFOLIO, Login
from lastro.runtime.home import write_private
from registry.participants.models import Portfolio, User
from registry.participants.services import credentials


def issue_credentials(file: Path) -> None:
    access: dict[str, Any] = {}
    with transaction.atomic():
        for login in LOGINS:
            user, password = User.objects.get(username=login.username), secrets.token_hex(6)
            credentials.set_password(by=user, user=user, password=password)
            token = credentials.issue_token(by=user, name=file.name)
            access[login.key] = {"username": login.username, "password": password, "token": token}
    access["portfolio"] = str(Portfolio.objects.get(agent__document=BANK.document, name=MAIN_PORTFOLIO).pk)
    write_private(file, json.dumps(access, indent=2) + "\n")


def logins() -> list[tuple[Login, str]]:
    """Each role to try, with its password. Outside a demo there are none."""
    if not settings.DEMO_ACCESS_FILE:
        return []
    access = json.loads(Path(settings.DEMO_ACCESS_FILE).read_text())
    return [(login, access[login.key]["password"]) for login in LOGINS if login.key in access]
