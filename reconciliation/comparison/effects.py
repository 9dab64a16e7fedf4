"""Whether a request would make the registry say what the books say. Only then does it explain or fix a difference."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from reconciliation.comparison.matching import agrees
from reconciliation.models import Difference
from registry.assets.registration import Registration
from registry.requests.commands import assignment, liens, updates
from registry.requests.commands.base import CENTAVO, Command
from registry.requests.models import Request

Kind = Difference.Kind
Side = Mapping[str, Any]


def gives_books_figure(request: Request, kind: str, ours: Side, theirs: Side) -> bool:
    """The sides are as a difference stores them. A difference in value needs rates, and is not judged here."""
    if request.is_registration:
        return kind == Kind.ONLY_IN_BOOKS and agrees(request.registration, theirs)
    command = request.command
    if kind == Kind.LIEN:
        return _gives_liens(command, ours, theirs)
    after = _registration_after(command)
    if kind == Kind.ONLY_IN_REGISTRY:
        return after is None or isinstance(command, updates.Move)
    return after is not None and agrees(after, theirs)


def _registration_after(command: Command) -> Registration | None:
    before = command.basis.registration
    is_whole = command.amount == before.issue_value
    match command:
        case updates.Correction():
            return command.after
        case updates.HolderChange() | assignment.Assignment() if is_whole:
            return before.held_by(command.values["holder_document"])
        case liens.Enforcement() if is_whole:
            return before.held_by(command.basis.lien["creditor_document"])
    return replace(before, terms=command.terms_after) if command.terms_after else None


def _gives_liens(command: Command, ours: Side, theirs: Side) -> bool:
    old = command.basis.lien.get("creditor_document")
    match command:
        case liens.Constitution():
            change, new = command.amount, command.values.get("creditor_document")
        case liens.Amendment():
            change, new = command.amount - command.covered, command.amended.get("creditor_document", old)
        case liens.Reduction():
            change, new = -command.amount, old if command.amount < command.covered else None
        case _:
            return False
    creditors = ({*ours.get("creditors", "").split()} - {old} | {new}) - {None}
    if "creditors" in theirs and creditors != {*theirs["creditors"].split()}:
        return False
    if "encumbered" not in theirs:
        return True
    # It may be the only request since that day, or the last of several that add up to the books' figure.
    whole = command.basis.issue_value
    befores = Decimal(ours["encumbered"]), whole - Decimal(command.basis.free)
    return any(abs(min(before + change, whole) - Decimal(theirs["encumbered"])) < CENTAVO for before in befores)
