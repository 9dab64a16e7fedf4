import doctest
from pathlib import Path


def test_the_examples_in_the_manual_give_what_it_shows():
    failed, attempted = doctest.testfile(str(Path(__file__).parents[2] / "docs/pricing.md"), False, encoding="utf-8")
    assert (failed, attempted > 10) == (0, True)
