"""Overlapping windows over a long phrase."""

from prosodyio.models.analysis.windows import overlapping_windows


def test_cores_tile_the_whole_and_margins_stop_at_its_edges():
    windows = list(overlapping_windows([10, 14, 20, 22], margin=3))
    assert windows == [(10, 17, 10, 14), (11, 22, 14, 20), (17, 22, 20, 22)]


def test_one_core_is_its_own_window():
    assert list(overlapping_windows([0.5, 2.0], margin=1.0)) == [(0.5, 2.0, 0.5, 2.0)]
