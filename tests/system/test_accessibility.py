"""axe-core on every screen that a link leads to, in Chromium, which also reports what the security policy blocks."""

import html
import re
from collections import deque
from urllib.parse import urlsplit

from axe_playwright_python.sync_playwright import Axe
from django.urls import resolve

from tests.chromium import launched, watch
from tests.running import running

ROLES = ("agent", "operator", "desk", "provider")
#: Of Django's own pages, only those that the operator works in.
NOT_SCREENS = re.compile("/api/v1/|/static/|/admin/(?!$|participants/(participant|user)/)")


def serious(page):
    # To preload style sheets, axe would inline them, and set off the security policy itself.
    for violation in Axe().run(page, options={"resultTypes": ["violations"], "preload": False}).response["violations"]:
        if violation["impact"] in ("serious", "critical"):
            nodes = violation["nodes"]
            yield f"{page.url}: {violation['id']} ×{len(nodes)}: {nodes[0]['html'][:200]} {nodes[0]['failureSummary']}"


def crawl(page, seen, faults):
    """Follows one link to each route, and looks at those that nobody has seen. The first page differs by role."""
    queue, tried = deque([urlsplit(page.url).path]), set()
    while queue:
        path = urlsplit(url := queue.popleft()).path
        if NOT_SCREENS.match(path) or (route := resolve(path).route) in tried:
            continue
        tried.add(route)
        answer = page.request.get(url, max_redirects=0)
        if answer.status >= 400:
            faults.append(f"{url} is linked to, and answers {answer.status}")
        elif answer.status == 200 and "html" in answer.headers["content-type"]:
            links = re.findall(r'<a [^>]*href="(/[^"#]*)', answer.text())
            queue.extend(map(html.unescape, links))
            if route not in seen or path == "/":
                page.goto(url, wait_until="networkidle" if 'hx-trigger="load' in answer.text() else "load")
                if path == "/api/docs/":
                    page.locator(".opblock-tag").first.click()
                    page.wait_for_selector(".opblock")
                faults.extend(serious(page))
                seen.add(route)


def visit(browser, site):
    seen, faults = set(), []
    for role in (None, *ROLES):
        with browser.new_context(base_url=site, locale="pt-BR", viewport={"width": 1366, "height": 850}) as context:
            page = watch(context.new_page(), site, faults)
            page.set_default_timeout(120_000)
            page.goto("/login/")
            if role:
                page.click(f"[data-role={role}]")
            crawl(page, seen, faults)
    return seen, faults


def test_no_screen_has_a_serious_fault(tmp_path):
    with launched() as browser, running("demo", tmp_path) as demo:
        seen, faults = visit(browser, demo.url)
    assert not faults, "\n".join(faults)
    assert len(seen) > 80
    assert {"assets/<uuid:pk>/", "requests/new/", "desk/<uuid:pk>/", "account/users/", "api/docs/"} <= seen
