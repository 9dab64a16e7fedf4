from django.apps import apps
from django.db.models.functions import ExtractHour
from django.utils.text import capfirst

from phrases import Phrase
from registry.dashboard.figures import Panel, headline, matching, names
from registry.dashboard.sources import Viewpoint
from registry.requests.models import Request


def panels(view: Viewpoint) -> list[Panel]:
    made, entries = view.requests_made, view.own_entries
    steps = made.tally_by_step("channel")
    people = made.tally("requester", "requester__name", "requested_by", "requested_by__name")
    # Another institution's staff are its own business.
    staff = people if view.user.works_for_operator else matching(people, requester=view.user.participant_id)
    hours = made.tally(hour=ExtractHour("created_at"))
    records = entries.tally("subject_type")
    clock = [made.figure(hour, f"{hour:02}h", matching(hours, hour=hour), hour=hour) for hour in range(24)]
    return [
        headline(
            "requests",
            Phrase("Requests in the period"),
            made.figure("all", Phrase("Total"), steps),
            *(
                made.figure(key, label, matching(steps, channel=key), channel=key)
                for key, label in Request.Channel.choices
            ),
        ),
        made.columns("channels", Phrase("Requests by channel"), steps, "channel", Request.Channel.choices),
        entries.bars(
            "records", Phrase("Changes made, by kind of record"), records, "subject_type", _record_name, "record"
        ),
        made.bars(
            "requesters",
            Phrase("Requests by institution"),
            people,
            "requester",
            names(people, "requester", "requester__name"),
        ),
        made.bars(
            "users",
            Phrase("Requests by user"),
            staff,
            "requested_by",
            names(staff, "requested_by", "requested_by__name"),
            "user",
        ),
        Panel(
            "hours",
            Phrase("Requests by hour of the day"),
            "columns",
            made.unit,
            clock,
            Phrase("São Paulo time"),
            [each.label for each in clock],
        ),
    ]


def _record_name(subject_type: str) -> object:
    return capfirst(apps.get_model(subject_type)._meta.verbose_name)
