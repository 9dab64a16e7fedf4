"""Counts of the large tables, which triggers keep in the transaction of each write. They are not the record.

A write only adds rows, negative for what it takes away, so writers share no lock. A job merges them. Each model has the
names of the table that it counts, so the same conditions and the same scope select from both.
"""

from typing import ClassVar

from django.db import models
from django.db.models import Q

from registry.assets.models import AssetQuerySet
from registry.participants.models import Participant, Portfolio, Scoped, User
from registry.requests.models import RequestQuerySet


def _link(to: type[models.Model]) -> "models.ForeignKey[models.Model, models.Model]":
    return models.ForeignKey(to, models.DO_NOTHING, related_name="+", db_constraint=False, db_index=False)


class Counter(models.Model):
    id = models.BigAutoField(primary_key=True)
    rows = models.BigIntegerField()
    is_merged = models.BooleanField(db_default=False)

    #: What is added up. The other columns say of which rows.
    sums: ClassVar[tuple[str, ...]] = ("rows",)
    #: Its column of time. An instant is cut to the hour.
    when: ClassVar[str]

    class Meta:
        abstract = True


class AssetCounts(Scoped["AssetCounter"]):
    def scope(self, user: User) -> Q:
        return AssetQuerySet().scope(user)


class AssetCounter(Counter):
    portfolio = _link(Portfolio)
    kind = models.TextField()
    issue_value = models.DecimalField(max_digits=40, decimal_places=8)

    objects = AssetCounts.as_manager()

    sums = ("rows", "issue_value")

    class Meta:
        abstract = True


class Stock(AssetCounter):
    """Of the active assets."""

    index = models.TextField()
    holder_nature = models.TextField()
    maturity_date = models.DateField()

    when = "maturity_date"

    def __str__(self) -> str:
        return f"{self.maturity_date}: {self.rows}"


class Intake(AssetCounter):
    """Of all assets."""

    registered_at = models.DateTimeField(db_index=True)

    when = "registered_at"

    def __str__(self) -> str:
        return f"{self.registered_at}: {self.rows}"


class RequestCounts(Scoped["Demand"]):
    def scope(self, user: User) -> Q:
        return RequestQuerySet().scope(user)


class Demand(Counter):
    """Of the requests."""

    portfolio = _link(Portfolio)
    requester = _link(Participant)
    requested_by = _link(User)
    channel = models.TextField()
    type = models.TextField()
    status = models.TextField()
    #: An `Outcome`, or empty.
    outcome = models.TextField()
    created_at = models.DateTimeField(db_index=True)
    #: From being made to being decided.
    seconds = models.DecimalField(max_digits=40, decimal_places=6)

    objects = RequestCounts.as_manager()

    sums, when = ("rows", "seconds"), "created_at"

    def __str__(self) -> str:
        return f"{self.created_at}: {self.rows}"


class Activity(Counter):
    """Of the journal's entries."""

    portfolio_id = models.UUIDField(null=True)
    participant_id = models.UUIDField(null=True)
    subject_type = models.TextField()
    effective_at = models.DateTimeField(db_index=True)

    when = "effective_at"

    def __str__(self) -> str:
        return f"{self.effective_at}: {self.rows}"
