"""The manual's example needs no browser, only the demo that the browser tests share."""

import re
import subprocess
import sys

from tests.running import ROOT


def test_the_worked_example_prints_what_its_comments_say_however_often_it_runs(demo):
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)[1]
    command = [sys.executable, "-c", example, demo.url, demo.home / "demo-access.json"]
    for _ in range(2):
        printed = subprocess.run(command, env={"NO_PROXY": "*"}, capture_output=True, text=True, timeout=120)
        assert printed.stdout.split() == re.findall(r"  # (.*)", example) != [], printed.stderr
