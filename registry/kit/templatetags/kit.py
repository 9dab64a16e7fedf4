from datetime import datetime, time
from decimal import Decimal
from functools import cache
from typing import Any
from uuid import UUID

from django import template
from django.template.defaulttags import querystring
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext, ngettext

from phrases import formats
from registry import documents
from registry.assets import words
from registry.participants.models import User
from registry.requests.commands.base import Command
from registry.words import Change

register = template.Library()

register.filter("display", formats.display)
register.filter("number", formats.number)
register.filter("money", formats.money)
register.filter("document", documents.punctuated)
register.filter("in_words", words.sentence)
register.filter("remuneration", words.remuneration)
register.filter("holder_label", words.holder_label)
register.filter("notional", words.notional)
register.filter("particulars", words.particulars)
register.filter("label", words.label)
# For a route that every row of a list links to. Finding it afresh each time was a fifth of the inbox's time.
register.filter("path", cache(lambda name: reverse(name)))


@register.filter
def signed_money(amount: Decimal) -> str:
    return f"{'+' if amount > 0 else ''}{formats.money(amount)}"


@register.filter
def time_left(deadline: datetime) -> str:
    days = _days_until(deadline)
    if deadline <= timezone.now():
        return gettext("passed")
    if days < 2:
        return gettext("tomorrow") if days else gettext("today")
    return ngettext("in %(count)s day", "in %(count)s days", days) % {"count": days}


@register.filter
def is_soon(deadline: datetime) -> bool:
    return _days_until(deadline) <= 0


def _days_until(deadline: datetime) -> int:
    today = timezone.localdate(timezone=formats.SAO_PAULO)
    return (timezone.localdate(deadline, formats.SAO_PAULO) - today).days


@register.filter
def closing(hour: time) -> str:
    return "24:00" if hour == time.min else f"{hour:%H:%M}"


@register.simple_tag
def simulated(is_simulated: bool) -> str:
    return format_html('<span class="tag">{}</span>', gettext("simulated")) if is_simulated else ""


@register.simple_tag
def status(record: Any) -> str:
    return format_html('<span class="status {}">{}</span>', record.status, record.get_status_display())


@register.simple_tag(takes_context=True)
def sorting(context: template.RequestContext, label: str, key: str, style: str = "") -> str:
    """A column's heading, which sorts by it."""
    current = context.request.GET.get("sort")
    order = {key: "ascending", f"-{key}": "descending"}.get(current or "", "none")
    link = querystring(context, sort=f"-{key}" if current == key else key, page=None)
    return format_html('<th scope="col" class="{}" aria-sort="{}"><a href="{}">{}</a></th>', style, order, link, label)


@register.filter
def must_wait(user: User, author_id: UUID | None) -> bool:
    """Whether a request by this author is for the user's colleagues to decide."""
    return user.needs_second_user and user.pk == author_id


@register.filter
def changes_for(command: Command, viewer: User) -> list[Change]:
    return command.changes(viewer)
