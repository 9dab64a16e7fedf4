from uuid import UUID

import django_filters
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from registry.kit.filters import Filters
from registry.kit.http import user_of
from registry.kit.lists import ListScreen
from registry.notifications.models import Notification, NotificationQuerySet
from registry.notifications.services import mark_read


class NotificationFilters(Filters):
    q = None
    unread = django_filters.BooleanFilter(
        label=_("Show"),
        field_name="read_at",
        lookup_expr="isnull",
        widget=forms.Select(choices=[("", _("All")), ("true", _("Unread"))]),
    )


class NotificationList(ListScreen):
    template_name = "notifications/list.html"
    filters = NotificationFilters
    sortable = {}
    ordering = ("-happened_at",)

    def rows(self) -> NotificationQuerySet:
        return Notification.objects.all()


@require_POST
def follow(request: HttpRequest, pk: UUID) -> HttpResponse:
    notification = Notification.objects.get_for(user_of(request), pk)
    mark_read(by=user_of(request), notification_id=pk)
    return redirect(notification.path or "notifications:list")


@require_POST
def read_all(request: HttpRequest) -> HttpResponse:
    mark_read(by=user_of(request))
    return redirect("notifications:list")
