"""The registry's records, as the admin shows them: read-only."""

from django.contrib import admin

from registry.assets.models import Asset
from registry.hours.models import Circular
from registry.imports.models import Import
from registry.journal.models import Entry
from registry.kit.admin import RecordAdmin, site
from registry.liens.models import Lien
from registry.market.models import RateLoad
from registry.notifications.models import Letter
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
    list_display = ["subject", "to", "sent_at", "due_at", "error"]
    ordering = ["due_at", "-sent_at"]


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
