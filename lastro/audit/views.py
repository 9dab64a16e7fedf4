import re
from functools import cached_property
from typing import Any
from uuid import UUID

import django_filters
from django.apps import apps
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from rest_framework import generics, serializers

from certificates.models import Application, Certificate
from lastro.audit import entries
from lastro.audit.entries import Entries
from registry.assets.models import Asset
from registry.billing.models import Invoice
from registry.disputes.models import Dispute
from registry.hours.models import Circular
from registry.imports.models import Import
from registry.journal.models import Entry, Recorded
from registry.kit.api.policies import Pages
from registry.kit.filters import DateFilter, Filters, PortfolioFilters, choice_filter, search_filter
from registry.kit.http import user_of
from registry.kit.lists import ListScreen
from registry.kit.timeline import Timeline
from registry.liens.models import Lien
from registry.market.models import Delivery
from registry.requests.models import Request
from tabular.cells import fold


def _records() -> list[tuple[str, str]]:
    labels = (each._meta.label_lower for each in apps.get_models() if issubclass(each, Recorded))
    return sorted(((each, entries.record_name(each)) for each in labels), key=lambda pair: pair[1])


class AuditFilters(PortfolioFilters):
    q = search_filter(_("Asset, invoice, reference, reason or user"))
    record = django_filters.ChoiceFilter(
        label=_("Record"), field_name="subject_type", choices=_records, empty_label=_("All")
    )
    author = choice_filter(
        _("By"), [("ours", _("Our users")), ("registry", _("The registry, automatically"))], method="by"
    )
    since = DateFilter(label=_("From"), field_name="effective_at", lookup_expr="date__gte")
    until = DateFilter(label=_("Until"), field_name="effective_at", lookup_expr="date__lte")

    def by(self, rows: QuerySet[Entry], name: str, author: str) -> QuerySet[Entry]:
        return rows.filter(participant_id=user_of(self.request).participant_id if author == "ours" else None)

    def search(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        user = user_of(self.request)
        # Only names that the reader is shown can be searched for.
        named = Q(user_name__icontains=text) & (
            Q() if user.works_for_operator else Q(participant_id=user.participant_id)
        )
        found = named | Q(reason__icontains=text)
        if fold(text):
            assets, requests = (Filters({"q": text}, each.objects.visible_to(user)).qs for each in (Asset, Request))
            others = (
                Filters({"q": text}, each.objects.visible_to(user)).qs
                for each in (Lien, Dispute, Invoice, Certificate, Application)
            )
            titled = (
                Circular.objects.filter(number=text),
                Import.objects.visible_to(user).filter(name__icontains=text),
                Delivery.objects.visible_to(user).filter(source__icontains=text),
            )
            for subjects in (assets, requests, Lien.objects.filter(asset__in=assets), *others, *titled):
                found |= Q(subject_id__in=subjects.values("pk"))
        if re.fullmatch("[0-9a-f]{8}", start := text.lower()[:8]):
            found |= Q(subject_id__range=(UUID(start.ljust(32, "0")), UUID(start.ljust(32, "f"))))
        return rows.filter(found)


class Audit(ListScreen):
    template_name = "audit.html"
    filters = AuditFilters
    sortable = {"when": "effective_at"}
    ordering = ("-pk",)
    export_name = _("journal")

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.user)

    @cached_property
    def reader(self) -> entries.Reader:
        return entries.Reader(self.user)

    def setup(self, *args: Any, **kwargs: Any) -> None:
        super().setup(*args, **kwargs)
        self.export = {  # type: ignore[misc]
            _("Effective at"): lambda each: each.effective_at,
            _("Written at"): lambda each: each.written_at,
            _("Record"): lambda each: entries.record_name(each.subject_type),
            _("Id"): lambda each: each.subject_id,
            _("Revision"): lambda each: each.revision,
            _("Code"): lambda each: each.action,
            _("What happened"): entries.title,
            _("By"): lambda each: self.timeline.who(each),
            _("Reason"): lambda each: each.reason,
            _("Before and after"): lambda each: "; ".join(map(str, self.reader.changes(each))),
            _("Seal"): lambda each: each.seal,
            _("Name"): lambda each: self.reader.name(each),
        }

    def rows(self) -> Entries:
        return Entries(Entry)

    def annotate(self, page: Any) -> None:
        ids, links = [each.subject_id for each in page], {}
        for model, section in ((Asset, "assets"), (Lien, "liens"), (Request, "requests")):
            for record in model.objects.visible_to(self.user).filter(pk__in=ids):
                links[record.pk] = str(record), reverse(f"{section}:detail", args=[record.pk])
        for entry in page:
            entry.name, entry.url = links.get(entry.subject_id) or (self.reader.name(entry), "")
            entry.record, entry.title = entries.record_name(entry.subject_type), entries.title(entry)
            entry.who, entry.changes = self.timeline.who(entry), self.reader.changes(entry)
            entry.reference = entry.subject_id.hex[:8].upper()


class EntrySerializer(serializers.ModelSerializer[Entry]):
    by = serializers.SerializerMethodField()
    before = serializers.SerializerMethodField()
    after = serializers.SerializerMethodField()
    portfolio_id = serializers.SerializerMethodField()

    class Meta:
        model = Entry
        fields = [
            *("id", "effective_at", "written_at", "subject_type", "subject_id", "revision", "action", "portfolio_id"),
            *("by", "reason", "before", "after", "seal"),
        ]

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(user_of(self.context["request"]))

    @cached_property
    def reader(self) -> entries.Reader:
        return entries.Reader(user_of(self.context["request"]))

    def get_portfolio_id(self, entry: Entry) -> UUID | None:
        return entry.portfolio_id if self.reader.knows_portfolio(entry) else None

    def get_by(self, entry: Entry) -> str:
        return self.timeline.who(entry)

    def get_before(self, entry: Entry) -> dict[str, Any]:
        return self.reader.sides(entry)[0]

    def get_after(self, entry: Entry) -> dict[str, Any]:
        return self.reader.sides(entry)[1]


class EntryPages(Pages):
    position = serializers.IntegerField()


class Journal(generics.ListAPIView[Entry]):
    """Oldest first: what the caller's users did, and for an agent, what anyone did in its portfolios."""

    serializer_class = EntrySerializer
    filterset_class = AuditFilters
    pagination_class = EntryPages

    def get_queryset(self) -> Entries:
        rows = Entries(Entry)
        return rows.none() if getattr(self, "swagger_fake_view", False) else rows.visible_to(user_of(self.request))
