"""The registry's records, as the admin shows them: read-only."""

from django.contrib import admin

from registry.assets.models import Asset
from registry.hours.models import Circular
from registry.imports.models import Import
from registry.journal.models import Entry
from registry.kit.admin import RecordAdmin, site
from registry.market.models import RateLoad
from registry.requests.models import Request


@admin.register(Asset, site=site)
class AssetAdmin(RecordAdmin):
    list_display = ["identifier", "kind", "portfolio", "issue_date", "maturity_date", "status"]
    list_select_related = ["portfolio__agent"]
    search_fields = ["identifier", "holder_document"]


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
