import io

from django.core.management import call_command
from django_q.models import Schedule

from lastro import jobs


def test_no_migration_is_missing(db):
    output = io.StringIO()
    call_command("makemigrations", "--check", "--dry-run", stdout=output)
    assert "No changes detected" in output.getvalue()


def test_the_lapse_job_is_scheduled_every_minute(db):
    jobs.install_schedules()
    assert Schedule.objects.get(func__endswith="authorize_lapsed").minutes == 1


def test_health_needs_a_recent_heartbeat(db, clock, client):
    assert client.get("/healthz").status_code == 503
    jobs.beat()
    assert client.get("/healthz").status_code == 200
    clock("2026-03-02 10:05")
    assert client.get("/healthz").json() == {"database": True, "workers": False}
