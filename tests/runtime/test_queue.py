import pytest
from django.conf import settings
from django_q.models import OrmQ
from django_q.signing import SignedPackage
from django_q.tasks import async_task

from lastro import jobs
from lastro.jobs import Lane
from lastro.runtime import queue
from lastro.runtime.queue import Queue

LONG, LAPSE = "registry.imports.jobs.advance", jobs.DEADLINES[0]


@pytest.fixture(autouse=True)
def no_pauses(db, clock, monkeypatch):
    monkeypatch.setattr(queue, "_POLL_SECONDS", 0)
    monkeypatch.setattr(queue, "PROBE_SECONDS", 0)


def cluster():
    return Queue(dict.fromkeys(Lane, 1))


def taken(cluster):
    """The id of each job's row, by its call. A heartbeat has no row."""
    tasks = {pk: SignedPackage.loads(payload) for pk, payload in cluster.dequeue() if pk}
    return {(task["func"], *task["args"]): pk for pk, task in tasks.items()}


def test_a_full_lane_holds_up_no_other_and_leaves_its_jobs_to_other_clusters():
    for number in (1, 2, 3):
        async_task(LONG, number)
    async_task(LAPSE)
    one, other = cluster(), cluster()
    running = taken(one)
    assert list(running) == [(LONG, 1), (LAPSE,)]
    assert list(taken(other)) == [(LONG, 2)]
    assert taken(one) == {}
    one.acknowledge(running[LONG, 1])
    assert list(taken(one)) == [(LONG, 3)]


def test_a_job_is_its_clusters_only_while_the_cluster_lives(clock):
    async_task(LONG, 1)
    one, other = cluster(), cluster()
    assert taken(one)
    clock("2026-03-02 10:20")
    assert (taken(one), taken(other)) == ({}, {})
    clock("2026-03-02 10:21")
    assert list(taken(other)) == [(LONG, 1)]


def test_a_job_that_keeps_killing_its_worker_is_dropped(clock):
    async_task(LONG, 1)
    one = cluster()
    for minute in (1, 2, 3):
        one.give_back(taken(one)[LONG, 1])
        clock(f"2026-03-02 10:0{minute}")
    assert (taken(one), OrmQ.objects.count()) == ({}, 0)


def test_a_sweep_queued_many_times_runs_once_and_again_for_what_comes_meanwhile():
    for _ in range(3):
        async_task(LAPSE)
    one = cluster()
    running = taken(one)
    assert OrmQ.objects.count() == 1
    async_task(LAPSE)
    assert taken(one) == {}
    one.acknowledge(running[LAPSE,])
    assert list(taken(one)) == [(LAPSE,)]


def test_a_job_signed_with_another_key_blocks_nothing():
    OrmQ.objects.create(key=settings.Q_CLUSTER["name"], payload="not:ours", lock="2026-03-02T00:00Z")
    async_task(LONG, 1)
    assert (list(taken(cluster())), OrmQ.objects.count()) == ([(LONG, 1)], 1)
