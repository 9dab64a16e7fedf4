"""Participants' programs that never give up, and note everything that they are told."""

import time
from http.client import HTTPException
from itertools import count

from tests.running import eventually
from tests.system.client import Client
from tests.system.seeding import HELD, book_of

#: The second is large enough to be checked in parts.
ROWS = (500, 5000, 500, 500)
DECIDED = 4500
#: Of the assets held last month, those that the participant's own books lack.
MISSING = 3


class Load(Client):
    def __init__(self, registry, access):
        super().__init__(registry, access)
        #: What must be in the record, each exactly once: its kind, its id or name, and its state.
        self.promised = []
        self.retries, self.given_up = [], []
        self.is_over = self.is_abandoned = False

    @property
    def programs(self):
        return [self.register_and_pledge, self.request_and_decide, self.send_a_file, self.decide_a_file, self.reconcile]

    def repeat(self, program):
        for number in count():
            program(number)
            if self.is_over:
                return
            time.sleep(0.2)

    def call(self, *arguments, **headers):
        """No answer, or a server's error, promises nothing. The call is repeated with the same key."""

        def attempt():
            assert not self.is_abandoned
            try:
                answer = super(Load, self).call(*arguments, **headers)
                if answer[0] < 500 and "still_running" not in str(answer[1]):
                    return answer
            except (OSError, HTTPException):
                pass
            self.retries.append(arguments[0])
            return None

        return eventually(attempt, 600)

    def register_and_pledge(self, number):
        made = self.register(f"OWN-{number}")
        pledge = self.pledge(made["asset"])
        self.promised += [("request", each["id"], "authorized") for each in (made, pledge)]
        self.promised += [("asset", f"OWN-{number}", "active"), ("lien", pledge["lien"], "active")]
        if number % 5 == 0:
            self.promised.append(("certificate", self.post("certificates/", {"asset": made["asset"]})["id"], ""))

    def request_and_decide(self, number):
        made = self.register(f"ASKED-{number}", "provider")
        step, status = [("authorize", "authorized"), ("refuse", "refused"), (None, "pending")][number % 3]
        if step:
            self.post(f"requests/{made['id']}/{step}/", {"reason": "Wrong rate."} if step == "refuse" else {})
        self.promised.append(("request", made["id"], status))
        if step == "authorize":
            self.promised.append(("asset", f"ASKED-{number}", "active"))

    def send_a_file(self, number):
        rows = ROWS[number % len(ROWS)]
        if file := self._finished("import", self.upload(f"FILE-{number}", rows)):
            assert file["accepted"] == rows
            self.promised += [("asset", f"FILE-{number}-{row}", "active") for row in range(rows)]
            self.promised.append(("rows", file["id"], str(rows)))

    def decide_a_file(self, number):
        """A file that is large enough for its authorization to be stored, and carried out in several parts."""
        name = f"FILE-ASKED-{number}"
        if file := self._finished("import", self.upload(name, DECIDED, "provider"), "provider"):
            assert self.post(f"imports/{file['id']}/authorize/", {})["authorized"] == DECIDED
            self.promised += [("asset", f"{name}-{row}", "active") for row in range(DECIDED)]
            self.promised.append(("rows", file["id"], str(DECIDED)))

    def reconcile(self, number):
        if position := self._finished("position", self.for_last_month("positions/")):
            assert self.download(f"positions/{position['id']}/file/").count(b"HELD-") == HELD
        books = book_of("HELD", HELD - MISSING)
        if run := self._finished("reconciliation", self.for_last_month("reconciliations/", file=books)):
            assert run["differences"] == MISSING

    def _finished(self, kind, job, role="agent"):
        """A job that keeps being killed may give up. It must then say so, and leave nothing."""
        job = self.outcome(f"{kind}s/", job, role)
        self.promised.append((kind, job["id"], job["status"]))
        if job["status"] == "done":
            return job
        assert job["failure_code"] == f"{kind}_interrupted", job
        self.given_up.append(kind)
        return None
