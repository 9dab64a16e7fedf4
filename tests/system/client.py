"""A participant's program."""

import json
from uuid import uuid4

from urllib3 import encode_multipart_formdata

from tests.running import eventually
from tests.system.seeding import book_of, lasting
from tests.world import RIVAL


class Client:
    def __init__(self, server, access):
        self.server, self.access = server, access

    def call(self, *arguments, **headers):
        return self.server.call(*arguments, **headers)

    def download(self, path, role="agent"):
        status, content = self.call(f"/api/v1/{path}", self.access[role])
        assert status == 200, (path, status, content)
        return content

    def get(self, path, role="agent"):
        return json.loads(self.download(path, role))

    def post(self, path, body, role="agent", key=None):
        headers = {"idempotency_key": key or uuid4().hex}
        if "file" in body:
            body, headers["content_type"] = encode_multipart_formdata(body | {"file": ("book.csv", body["file"])})
        status, content = self.call(f"/api/v1/{path}", self.access[role], body, **headers)
        assert status in (200, 201, 202), (path, status, content)
        return json.loads(content)

    def register(self, identifier, role="agent", **options):
        body = {"type": "register", "portfolio": self.access["portfolio"], "data": lasting(identifier)}
        return self.post("requests/", body, role, **options)

    def pledge(self, asset):
        data = {"kind": "pledge", "creditor_document": RIVAL, "contract": "K-1", "amount": "400.00"}
        return self.post("requests/", {"type": "lien", "asset": asset, "data": data})

    def upload(self, prefix, rows, role="agent"):
        return self.post("imports/", {"portfolio": self.access["portfolio"], "file": book_of(prefix, rows)}, role)

    def for_last_month(self, path, **body):
        return self.post(path, {name: self.access[name] for name in ("portfolio", "month")} | body)

    def outcome(self, path, job, role="agent"):
        def ended():
            answer = self.get(f"{path}{job['id']}/", role)
            return answer["status"] in ("done", "failed") and answer

        return eventually(ended, 600)
