from django.contrib import admin

from certificates.models import Application, Certificate
from registry.kit.admin import RecordAdmin, site


@admin.register(Certificate, site=site)
class CertificateAdmin(RecordAdmin):
    list_display = ["number", "asset", "issued_to", "issued_at"]
    search_fields = ["number"]


@admin.register(Application, site=site)
class ApplicationAdmin(RecordAdmin):
    list_display = ["applicant", "received_on", "deadline", "status"]
