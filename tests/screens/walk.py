"""Walks every route as every role, as two strangers and signed out, and holds who got in to `routes.txt`.

A new route fails the walk until it is in that table, and the failure says how to add it. One that takes an id needs a
record: return it from `records` in any `tests/*/records.py`, under the word before the id. Write SECRET in whatever
another participant must not read.
"""

import inspect
import re
import socket
from difflib import ndiff
from importlib import import_module
from pathlib import Path
from urllib.parse import urlencode

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver

from lastro import frame
from lastro.access.policy import POLICY
from registry.journal.models import Entry
from registry.kit.admin import site
from registry.participants.models import Role
from registry.participants.services import credentials
from tests.screens.records import TYPED
from tests.world import BANK, COMPANY, PERSON, browser_of

TABLE = Path(__file__).with_name("routes.txt")
STRANGERS = ("rival", "outsider", "anonymous")
CALLERS = ("agent", "provider", "reader", "operator", "desk", *STRANGERS)
GROUPS = {"nobody": (), "every user": CALLERS[:-1], "anybody": CALLERS}
POWERLESS = ("reader", *STRANGERS)
BODY = {"reason": "Mine.", "note": "Mine.", "month": "2026-02"}
NOBODYS = "00000000-0000-4000-8000-000000000000"
SECRETS = re.compile(rf"SECRET|Retail|Agent S\.A|{PERSON}|000\.000\.118|{BANK}|ZZ\.BAN")
#: What the content security policy would block.
INLINE = re.compile(r"<style|<script(?![^>]*(\bsrc=|application/json))|<[^>]*\s(style|on[a-z]+|hx-on[:\w-]*)=\"")


def routes(patterns=None, prefix="/"):
    """Each route outside the admin, with the methods that it may take."""
    for each in get_resolver().url_patterns if patterns is None else patterns:
        route = f"{prefix}{each.pattern}".replace("<slug:extension>", "csv")
        if not isinstance(each, URLResolver):
            yield route, methods_of(each.callback)
        elif each.namespace != "admin":
            yield from routes(each.url_patterns, route)


def methods_of(view):
    if hasattr(view, "actions"):
        return sorted(set(view.actions) - {"head"})
    # A function that never speaks of POST would only do again what it does for GET.
    return ["get", "post"] if hasattr(view, "view_class") or "POST" in inspect.getsource(view) else ["get"]


def filled(route, ids):
    def id_after(match):
        assert match[1] in ids, f"{route} needs a record under “{match[1]}”, from a tests/*/records.py."
        return f"/{match[1]}/{ids[match[1]]}"

    return re.sub(r"/([\w-]+)/<.*?>", id_after, route)


def all_records(**at_hand):
    ids = {}
    for file in sorted(TABLE.parents[1].glob("*/records.py"), key=lambda file: file.parent != TABLE.parent):
        records = import_module(f"tests.{file.parent.name}.records").records
        ids |= records(**{name: at_hand[name] for name in inspect.signature(records).parameters})
    return ids


def read_table():
    rows = (line.split(maxsplit=2) for line in TABLE.read_text().splitlines())
    return {(route, method.lower()): GROUPS.get(who, tuple(who.split(", "))) for method, route, who in rows}


def lines_of(table):
    groups = {names: word for word, names in GROUPS.items()}
    for (route, method), names in sorted(table.items()):
        yield f"{method.upper():<5}{route:<60} {groups.get(names) or ', '.join(names)}\n"


class Caller:
    """Each call is rolled back, so every caller meets the same record."""

    def __init__(self, name, user, client):
        self.name, self.client = name, client
        self.session = user and browser_of(user).cookies["sessionid"].value
        self.token = user and credentials.issue_token(by=user, name="walk")
        # Notes the token's use now, and not again in each call.
        credentials.token_of(self.token or "")

    def __call__(self, method, url, data):
        self.client.cookies.clear()
        options = {"headers": {"Accept-Language": "pt-br"}, "data": data}
        if url.startswith("/api/v1/"):
            options["headers"] |= {"Authorization": f"Bearer {self.token}"} if self.token else {}
        elif self.session:
            self.client.cookies["sessionid"] = self.session
        with transaction.atomic():
            response = getattr(self.client, method)(url, **options)
            if response.status_code == 415:
                response = self.client.post(url, content_type="application/json", **options)
            content = b"".join(response.streaming_content) if response.streaming else response.content
            response.words = content.decode(errors="replace")
            response.entries = Entry.objects.count() if self.name in POWERLESS else None
            transaction.set_rollback(True)
        return response


def is_admitted(response):
    """Past the door. The call may still have been refused for what it said."""
    is_sent_to_sign_in = response.get("Location", "").startswith(("/login/?", "/admin/login/?"))
    return response.status_code not in (401, 403, 404, 405) and not is_sent_to_sign_in


def faults_of(response):
    """Whoever asked."""
    kind = response["Content-Type"]
    if response.status_code >= 500 and response.request["PATH_INFO"] != "/healthz":
        yield f"answers {response.status_code}"
    if response["Content-Security-Policy"] != POLICY:
        yield "has no content security policy"
    if "html" in kind and "<blink" in response.words.lower():
        yield "serves a user's text as markup"
    if "html" in kind and (inline := INLINE.search(response.words)):
        yield f"has inline code: {inline[0]}"
    if not re.search("html|json|javascript", kind) and not response.get("Content-Disposition", "").startswith("attach"):
        yield f"serves {kind} other than as a download"


class Walker:
    def __init__(self, world, ids, is_whole):
        client = Client(raise_request_exception=False)
        users = {
            **{name: getattr(world, name) for name in ("agent", "provider")},
            "reader": world.hire(world.agent.participant, "reader", Role.READ_ONLY),
            **{name: getattr(world, name) for name in ("operator", "desk", "rival")},
            "outsider": world.enrol("outsider", COMPANY, Role.PROVIDER),
            "anonymous": None,
        }
        self.callers = {name: Caller(name, users[name], client) for name in CALLERS}
        self.ids, self.is_whole, self.entries = ids, is_whole, Entry.objects.count()
        #: `read` has each caller and route that showed a secret.
        self.faults, self.read = set(), set()
        self.aim = {name: str(ids[f"{name}s"]) for name in ("request", "asset", "portfolio", "lien")}

    def call(self, caller, method, route, url, query=None):
        response = caller(method, url, query if method == "get" else BODY | self.aim)
        faults = list(faults_of(response))
        # A search box repeats what was typed into it.
        if SECRETS.search(re.sub(f'(value="|holder=){PERSON}', "", response.words)):
            self.read.add((caller.name, route))
            faults += [f"tells the {caller.name} a secret"] if caller.name in STRANGERS else []
        if caller.name in POWERLESS and response.entries != self.entries:
            faults.append(f"lets the {caller.name} change the record")
        self.faults |= {f"{method.upper()} {route} {fault}" for fault in faults}
        return response

    def admitted(self, method, route, names):
        """Those of them who get in, or None if the route has no such method."""
        url, admitted = filled(route, self.ids) if "<" in route else f"{route}?{urlencode(self.aim)}", set()
        for name in sorted(names, key=CALLERS.index):
            response = self.call(self.callers[name], method, route, url)
            if response.status_code == 405:
                return None
            if is_admitted(response):
                admitted.add(name)
            if name in ("rival", "outsider"):
                self.pry(self.callers[name], method, route, response)
        return admitted

    def pry(self, caller, method, route, response):
        """What a stranger would try next: another id to compare with, or a list's filters."""
        if "<uuid:" in route and response.status_code != 404:
            missing = self.call(caller, method, route, filled(route, dict.fromkeys(self.ids, NOBODYS)))
            if missing.status_code != response.status_code and not is_admitted(response):
                self.faults.add(f"{method.upper()} {route} tells the {caller.name} that the record exists")
        elif method == "get" and "<" not in route and is_admitted(response):
            plain = self.call(caller, method, route, route)
            if 'class="filters"' in plain.words or "search" in route or '"results"' in plain.words:
                for query in ({"export": "csv"}, {"holder": PERSON}, {"q": "118"}, {"file": self.ids["imports"]}):
                    self.call(caller, method, route, route, query)

    def table(self, known):
        found = {}
        for route, methods in routes():
            for method in methods:
                listed = known.get((route, method))
                names = set(CALLERS) if listed is None or self.is_whole else {*listed[:1], "rival", "anonymous"}
                if (admitted := self.admitted(method, route, names)) is not None:
                    admitted |= set(listed or ()) - names
                    found[route, method] = tuple(name for name in CALLERS if name in admitted)
        return found

    def admin(self):
        """One rule holds for all of it."""
        pages = ["/admin/"]
        for model in site._registry:
            pages.append(root := f"/admin/{model._meta.app_label}/{model._meta.model_name}/")
            pages += [f"{root}{pk}/change/" for pk in model.objects.values_list("pk", flat=True)[:1]]
        for page in pages if self.is_whole else pages[:3]:
            for name, caller in self.callers.items():
                if is_admitted(self.call(caller, "get", page, page)) != (name == "operator"):
                    self.faults.add(f"GET {page} is wrong for the {name}")


def walk(world, clock, monkeypatch, folder, *, is_whole):
    """Unless it is whole, a route in the table is tried only by one who may use it, by the rival, and signed out."""
    # A route that called out would fail, and show as a 500.
    monkeypatch.setattr(socket.socket, "connect", None)
    # The menu is the same on every page, and takes most of a small page's time.
    sections = frame._sections
    monkeypatch.setattr(frame, "_sections", lambda request: sections(request) if request.path == "/" else [])
    world.desk = world.hire(world.operator.participant, "desk", Role.DESK)
    world.load_rates()
    ids = all_records(world=world, asset=world.asset(identifier=f"{TYPED}1"), clock=clock)
    walker, known = Walker(world, ids, is_whole), read_table()
    found = walker.table(known)
    walker.admin()

    (new := folder / TABLE.name).write_text("".join(lines_of(found)))
    changes = [line.rstrip() for line in ndiff(list(lines_of(known)), list(lines_of(found))) if line[0] in "+-"]
    advice = ["If this is who may get in:", *changes, f"then: cp {new} tests/screens/"] if changes else []
    if walker.faults or advice:
        pytest.fail("\n".join([*sorted(walker.faults), *advice]), pytrace=False)
    return walker.read
