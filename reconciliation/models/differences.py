from contextlib import suppress
from typing import Self
from uuid import UUID, uuid4

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from phrases import Phrase
from reconciliation.models.runs import Reconciliation
from registry import words
from registry.assets.models import Asset
from registry.journal.models import Recorded
from registry.participants.models import Scoped, User
from registry.requests.models import Request
from registry.valuations.tables import COLUMNS
from tabular.errors import BadCell

#: A request that came to nothing has fixed nothing.
_FRUITLESS = (Request.Status.REFUSED, Request.Status.WITHDRAWN, Request.Status.FAILED)


class Resolution(Recorded):
    """A note that justifies some differences, or a request that fixes one."""

    reconciliation = models.ForeignKey(Reconciliation, models.PROTECT, related_name="+")
    #: Of the differences, for the journal.
    numbers = ArrayField(models.PositiveIntegerField())
    note = models.TextField(blank=True)
    request = models.ForeignKey(Request, models.PROTECT, related_name="+", null=True)
    resolved_at = models.DateTimeField(default=timezone.now)
    #: How many differences have since had this note changed or withdrawn.
    withdrawn_from = models.PositiveIntegerField(default=0, db_default=0)

    class Meta:
        verbose_name = _("resolution of differences")

    def __str__(self) -> str:
        return self.note

    @property
    def portfolio_id(self) -> UUID:
        return self.reconciliation.portfolio_id


class DifferenceQuerySet(Scoped["Difference"]):
    def scope(self, user: User) -> Q:
        return Q(reconciliation__in=Reconciliation.objects.visible_to(user))

    def open(self) -> Self:
        return self.filter(Q(resolution=None) | Q(resolution__request__status__in=_FRUITLESS))


class Difference(models.Model):
    """A finding, published with its reconciliation's journal entry. Only its resolution changes afterwards."""

    class Kind(models.TextChoices):
        ONLY_IN_REGISTRY = "only_in_registry", _("Only in the registry")
        ONLY_IN_BOOKS = "only_in_books", _("Only in the books")
        REPEATED = "repeated", _("Repeated in the books")
        TERMS = "terms", _("Terms")
        HOLDER = "holder", _("Holder")
        LIEN = "lien", _("Lien")
        VALUE = "value", _("Value")

    class Cause(models.TextChoices):
        REQUEST = "request", _("A request not yet in effect")
        HISTORY = "history", _("An asset that ended, or came later")
        METHODOLOGY = "methodology", _("Another methodology")
        DAY = "day", _("A business day more or less")
        HOLIDAY = "holiday", _("A holiday")

    id = models.UUIDField(primary_key=True, default=uuid4, editable=False)
    reconciliation = models.ForeignKey(Reconciliation, models.PROTECT, related_name="differences")
    number = models.PositiveIntegerField()
    kind = models.CharField(max_length=20, choices=Kind)
    identifier = models.TextField()
    asset = models.ForeignKey(Asset, models.PROTECT, related_name="+", null=True, db_index=False)
    #: In the participant's file.
    row = models.PositiveIntegerField(null=True)
    #: The fields that differ, as the registry and as the books have them. A row that one side lacks is there whole.
    ours = models.JSONField()
    theirs = models.JSONField()
    #: Its share of the books' total less the registry's.
    gap = models.DecimalField(max_digits=52, decimal_places=8)
    cause = models.CharField(max_length=20, choices=Cause, blank=True)
    #: A `Phrase`.
    explanation = models.JSONField(null=True)
    cause_request = models.ForeignKey(Request, models.PROTECT, related_name="+", null=True, db_index=False)
    resolution = models.ForeignKey(Resolution, models.PROTECT, related_name="+", null=True, db_index=False)
    search_text = models.TextField()

    objects = DifferenceQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.identifier} · {self.get_kind_display()}"

    @property
    def is_open(self) -> bool:
        resolution = self.resolution
        return resolution is None or (resolution.request is not None and resolution.request.status in _FRUITLESS)

    @property
    def has_live_cause(self) -> bool:
        return self.cause_request is not None and self.cause_request.status not in _FRUITLESS

    @property
    def likely_cause(self) -> str:
        return str(Phrase.from_json(self.explanation)) if self.explanation else ""

    @property
    def sides(self) -> list[tuple[Phrase, str, str]]:
        """Of a row that one side lacks, only enough to recognise it."""
        names = [name for name in COLUMNS if name in self.ours or name in self.theirs]
        if not (self.ours and self.theirs):
            names = [name for name in names if name in ("holder_document", "maturity_date", "issue_value", "value")]
        return [(COLUMNS[name].label, _shown(name, self.ours), _shown(name, self.theirs)) for name in names]


def _shown(name: str, side: dict[str, object]) -> str:
    if name == "further_terms":
        return str(side.get(name) or "")
    with suppress(BadCell):
        return words.shown(COLUMNS[name], side.get(name))
    # The books may have what the registry would not take.
    return str(side[name])
