"""What is charged for, and how a line is priced."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from pricing.rounding import round2
from registry.journal.facts import as_fact


class Service(models.TextChoices):
    REGISTRATION = "registration", _("Registrations")
    LIEN = "lien", _("Liens")
    RELEASE = "release", _("Releases and enforcements")
    UPDATE = "update", _("Updates and amendments")
    CERTIFICATE = "certificate", _("Certificates")
    POSITION = "position", _("Positions")
    RECONCILIATION = "reconciliation", _("Reconciliations")
    ASSESSMENT = "assessment", _("Assessments on demand")


@dataclass(frozen=True)
class Line:
    """The use of one service, over the days of a month on which one tariff was in force."""

    service: Service
    since: date
    until: date
    quantity: int
    #: None for days without a tariff, which are counted and not charged.
    unit_price: Decimal | None
    amount: Decimal
    is_example: bool

    @classmethod
    def priced(
        cls, service: Service, since: date, until: date, quantity: int, unit_price: Decimal | None, is_example: bool
    ) -> Self:
        """A price can be a fraction of a centavo, so the line is rounded, and not each transaction."""
        return cls(
            service, since, until, quantity, unit_price, round2(quantity * (unit_price or Decimal(0))), is_example
        )

    def to_json(self) -> dict[str, Any]:
        return {name: as_fact(value) for name, value in asdict(self).items()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        return cls(
            service=Service(stored["service"]),
            since=date.fromisoformat(stored["since"]),
            until=date.fromisoformat(stored["until"]),
            quantity=stored["quantity"],
            unit_price=None if stored["unit_price"] is None else Decimal(stored["unit_price"]),
            amount=round2(Decimal(stored["amount"])),
            is_example=stored["is_example"],
        )

    @property
    def query(self) -> str:
        """The filters that narrow its month's transactions to its own."""
        return f"service={self.service.value}&since={self.since}&until={self.until}"


def total_of(lines: Iterable[Line]) -> Decimal:
    return sum((each.amount for each in lines), Decimal("0.00"))
