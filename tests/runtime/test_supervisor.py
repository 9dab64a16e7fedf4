import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from lastro.runtime import supervisor as module
from lastro.runtime.supervisor import Service, Supervisor, is_at_work
from phrases import Phrase, Problem
from tests.running import eventually


class Pretend(Service):
    name = "pretend"

    def __init__(self):
        self.now, self.starts = 0, []
        self.running, self.answers, self.busy, self.broken = False, True, False, False

    def start(self):
        self.starts.append(self.now)
        if self.broken:
            raise Problem("broken", Phrase("No."))
        self.running = True

    def is_running(self):
        return self.running

    def has_answered(self):
        return self.answers

    def is_busy(self):
        return self.busy

    def ask_to_stop(self):
        return True

    def kill(self):
        self.running = False


@pytest.fixture
def service(monkeypatch):
    """It has been up for ten seconds. `wait` lets more pass, with a round of its supervisor at each step."""
    service = Pretend()
    monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: service.now))
    supervisor = Supervisor([service], patience=60)

    def wait(seconds, step=1):
        for _ in range(seconds // step):
            service.now += step
            supervisor.revive()

    service.wait = wait
    wait(10)
    assert supervisor.is_ready
    service.starts.clear()
    return service


def test_what_died_is_started_at_once(service):
    service.running = False
    service.wait(100)
    assert service.starts == [11]


def test_what_is_silent_and_idle_has_frozen(service):
    service.answers = False
    service.wait(100)
    assert service.starts == [71]


def test_what_is_silent_and_busy_gets_longer_but_not_for_ever(service):
    service.answers, service.busy = False, True
    service.wait(300)
    assert service.starts == []
    service.wait(60)
    assert len(service.starts) == 1


def test_a_pause_of_the_supervisor_is_not_held_against_a_service(service):
    service.answers = False
    service.wait(3600, step=3600)
    assert service.starts == []


def test_what_cannot_start_is_tried_ever_less_often(service):
    service.running, service.broken = False, True
    service.wait(80)
    assert service.starts == [11, 12, 14, 17, 21, 26, 32, 39, 47, 56, 66, 76, 86]


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux tells the status of each thread.")
def test_a_computing_thread_is_work_and_a_stopped_process_is_not():
    program = "import threading; threading.Thread(target=lambda: print(flush=True) or sum(range(10**10))).start()"
    with subprocess.Popen([sys.executable, "-S", "-c", program], stdout=subprocess.PIPE) as child:
        try:
            child.stdout.readline()
            eventually(lambda: psutil.Process(child.pid).status() == psutil.STATUS_SLEEPING and is_at_work(child.pid))
            psutil.Process(child.pid).suspend()
            eventually(lambda: not is_at_work(child.pid))
        finally:
            child.kill()
