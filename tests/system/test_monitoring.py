import re

from tests.running import lastro, running


def test_a_real_registry_asks_for_a_second_factor_and_counts_the_answers_of_all_its_processes(home):
    shown = "from django.conf import settings; print('required:', settings.REQUIRE_SECOND_FACTOR)"
    assert "required: True" in lastro("manage", "--home", home, "shell", "-c", shown).stdout
    assert "must be one of" in lastro("serve", "--home", home, "--port", 0, LASTRO_TWO_FACTOR="of").stderr
    with running("serve", home, LASTRO_METRICS_TOKEN="scraper") as server:
        assert {server.call("/api/v1/assets/", "wrong")[0] for _ in range(40)} == {401}
        figures = server.get("/metrics", "scraper")
    assert re.findall(r'answer_seconds_count\{.*assets.*"401"\} (.*)', figures) == ["40.0"]
    assert "\nlastro_workers_up 1.0\n" in figures
