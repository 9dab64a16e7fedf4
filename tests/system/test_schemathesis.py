"""Schemathesis, seeded, against a demo: no call is a 500, and every answer is as the schema says.

For a longer run, set FUZZ_EXAMPLES and FUZZ_SEED.
"""

import json
import os
import subprocess
import sys

import pytest

from tests.running import ENVIRONMENT, running, succeeds

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance,ignored_auth"
#: The first two would make the registry call addresses outside, and the last would end the run's own token.
LEFT_OUT = "/webhooks/|/rate-syncs/|/tokens/.*/revoke/"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with running("demo", tmp_path_factory.mktemp("demo")) as server:
        yield server


def known_ids(demo, token):
    """Settings that give each route a record that exists, so that a call gets further than a 404."""
    (asset,) = json.loads(demo.get(f"/api/v1/assets/?portfolio={demo.access['portfolio']}&page_size=1", token))[
        "results"
    ]
    yield f'[parameters]\n"body.portfolio" = "{asset["portfolio"]}"\n"body.asset" = "{asset["id"]}"\n'
    paths = json.loads(demo.get("/api/v1/schema/"))["paths"]
    for root in sorted({path.partition("{id}")[0] for path in paths if "{id}" in path} & set(paths)):
        status, content = demo.call(root, token)
        for record in json.loads(content)["results"][:1] if status == 200 else ():
            yield f'[[operations]]\ninclude-path-regex = "^{root}"\nparameters = {{ "path.id" = "{record["id"]}" }}\n'


def fuzz(demo, role, folder):
    token = demo.access[role]["token"]
    (folder / "schemathesis.toml").write_text("".join(known_ids(demo, token)))
    options = {
        "header": f"Authorization: Bearer {token}",
        "checks": CHECKS,
        "exclude-path-regex": LEFT_OUT,
        "phases": "fuzzing",
        "max-examples": os.environ.get("FUZZ_EXAMPLES", "5"),
        "seed": os.environ.get("FUZZ_SEED", "1"),
        "max-redirects": 0,
        "request-timeout": 120,
        "suppress-health-check": "all",
        "generation-database": "none",
    }
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{demo.url}/api/v1/schema/", "--no-shrink"]
    command += [f"--{name}={value}" for name, value in options.items()]
    return subprocess.run(command, cwd=folder, env=ENVIRONMENT | {"no_proxy": "*"}, capture_output=True, text=True)


# The operator comes last, since it may close the registry or suspend the others.
@pytest.mark.parametrize("role", ["agent", "desk", "operator"])
def test_bad_input_is_never_a_server_error(demo, role, tmp_path):
    result = fuzz(demo, role, tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr
    # Or every call could have been a 401.
    demo.get("/api/v1/assets/", demo.access[role]["token"])


def test_with_a_public_address_the_deployment_checks_and_the_schema_have_no_warning(demo):
    public = {"LASTRO_PUBLIC_URL": "https://lastro.example"}
    said = succeeds("manage", "--home", demo.home, "check", "--deploy", "--fail-level=DEBUG", **public)
    assert "no issues (0 silenced)" in said
    succeeds("manage", "--home", demo.home, "spectacular", "--validate", "--fail-on-warn")
