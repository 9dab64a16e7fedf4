"""What the manual names must exist."""

import re
from pathlib import Path
from uuid import uuid4

from django.urls import resolve

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]


def test_each_function_of_the_manual_has_its_screen_and_its_route():
    rows = [line.split("|") for line in (ROOT / "docs/functions.md").read_text().splitlines() if "`/" in line][1:]
    assert len(rows) > 30
    for _, _, function, screens, routes, *_ in rows:
        calls = re.findall("`(GET|POST) (.*?)`", routes)
        assert calls, function
        for screen in re.findall("`(.*?)`", screens):
            resolve(screen.replace("ID", str(uuid4())))
        for method, route in calls:
            view = resolve(f"/api/v1/{route.replace('ID', str(uuid4()))}").func
            assert method.lower() in getattr(view, "actions", dir(view.cls)), route


def test_every_link_leads_to_a_page_and_a_heading():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}

    broken = []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []
