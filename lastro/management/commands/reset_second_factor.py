from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import transaction

from phrases import Phrase, Problem
from registry import inputs
from registry.journal.services import Event
from registry.participants.models import User
from registry.participants.services import credentials, second_factor


class Command(BaseCommand):
    help = "Removes a user's second factor. For the last operator, whom nobody else can help."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--reason", required=True, help="For the journal.")

    @transaction.atomic
    def handle(self, *, username: str, reason: str, **options: Any) -> None:
        if (user := User.objects.filter(username=username).first()) is None:
            raise CommandError(str(Phrase("There is no user %(username)s.", username=username)))
        try:
            second_factor.remove(credentials.locked(user), Event(second_factor.RESET, None, inputs.reason(reason)))
        except Problem as problem:
            raise CommandError(str(problem)) from None
        self.stdout.write(str(Phrase("Done, and recorded in the journal.")))
