from tests.faults.trial import trial


def test_one_kill_of_each_kind_loses_nothing(home, access):
    assert trial(home, access, kills=6, seed=1) == []
