"""A provider can have a mandate to ask for changes, and none to consult. Its requests must not show it the record."""

from collections.abc import Collection
from dataclasses import dataclass

from phrases import Phrase, Problem
from registry import words
from registry.participants.models import User
from registry.requests.commands.base import Command

WITHHELD = Phrase("This does not fit the asset’s record. The cause is shown only with a mandate to consult.")


@dataclass(frozen=True)
class WithheldEffect:
    """Takes a command's place on a page or in an answer, with only what the provider itself sent."""

    command: Command
    settlement = None

    @property
    def sentence(self) -> Phrase:
        return Phrase("%(what)s. Its effect is shown only with a mandate to consult.", what=self.command.title)

    @property
    def needs_consent(self) -> bool:
        return self.command.needs_consent

    @property
    def facts(self) -> list[tuple[Phrase, str]]:
        return words.facts(self.command.FIELDS, self.command.without_defaults())

    def changes(self, viewer: User) -> list[words.Change]:
        return []

    def warnings(self) -> list[Phrase]:
        return []


def withhold(problem: Problem, unreadable: Collection[str] = ()) -> Problem:
    """Replace each message that has a figure or a name in it. Those of `unreadable` fields quote only the input."""
    if problem.message.values:
        problem.message = WITHHELD
    for name, message in problem.errors.items():
        if message.values and name not in unreadable:
            problem.errors[name] = WITHHELD
    return problem
