"""The registry's records, as the admin shows them: read-only."""

from django.contrib import admin, messages
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from registry.assets.models import Asset
from registry.hours.models import Circular
from registry.imports.models import Import
from registry.journal.models import Entry
from registry.kit.admin import RecordAdmin, site
from registry.kit.http import user_of
from registry.liens.models import Lien
from registry.market.models import RateLoad
from registry.notifications import mail
from registry.notifications.models import Letter, LetterQuerySet
from registry.requests.models import Request


@admin.register(Asset, site=site)
class AssetAdmin(RecordAdmin):
    list_display = ["identifier", "kind", "portfolio", "issue_date", "maturity_date", "status"]
    list_select_related = ["portfolio__agent"]
    search_fields = ["identifier", "holder_document"]


@admin.register(Lien, site=site)
class LienAdmin(RecordAdmin):
    list_display = ["asset", "number", "kind", "amount", "creditor_document", "status"]
    search_fields = ["contract", "case_number"]


@admin.register(Letter, site=site)
class LetterAdmin(RecordAdmin):
    list_display = ["subject", "to", "sent_at", "due_at", "attempts", "error"]
    list_filter = [("sent_at", admin.EmptyFieldListFilter)]
    ordering = ["due_at", "-sent_at"]
    actions = ["try_again"]

    @admin.action(description=_("Try to send again"))
    def try_again(self, request: HttpRequest, letters: LetterQuerySet) -> None:
        count = mail.try_again(by=user_of(request), letters=letters)
        messages.success(request, _("Emails queued again: %(count)s.") % {"count": count})


@admin.register(Request, site=site)
class RequestAdmin(RecordAdmin):
    list_display = ["identifier", "type", "requester", "created_at", "deadline", "status"]
    list_filter = ["status", "channel"]
    search_fields = ["identifier"]


@admin.register(Import, site=site)
class ImportAdmin(RecordAdmin):
    list_display = ["name", "uploader", "uploaded_at", "status", "accepted", "rejected"]


@admin.register(Circular, site=site)
class CircularAdmin(RecordAdmin):
    list_display = ["number", "subject", "kind", "first_day", "last_day", "revoked_at"]


@admin.register(RateLoad, site=site)
class RateLoadAdmin(RecordAdmin):
    list_display = ["series", "number", "source", "added", "corrected", "simulated", "loaded_at"]


@admin.register(Entry, site=site)
class EntryAdmin(RecordAdmin):
    list_display = ["written_at", "action", "subject_id", "user_name", "participant_name", "reason"]
    list_filter = ["subject_type"]
    search_fields = ["subject_id__exact", "user_name"]
