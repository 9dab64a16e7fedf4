from tests.screens.walk import walk


def test_every_route_admits_exactly_whom_the_table_says(world, clock, monkeypatch, tmp_path):
    read = walk(world, clock, monkeypatch, tmp_path, is_whole=True)
    # The secrets were there to be found.
    for name in ("agent", "provider", "reader", "operator", "desk"):
        for route in ("/assets/", "/assets/<uuid:pk>/", "/requests/<uuid:pk>/", "/api/v1/assets/"):
            assert (name, route) in read
