import numpy as np
import pytest

from pdq._core.magnitudes import geometric_mean, root_mean_square, typical_size


@pytest.mark.parametrize(("mean", "expected"), [(root_mean_square, 5), (geometric_mean, 7**0.5)])
def test_zeros_infinities_and_values_past_the_cutoff_do_not_count(mean, expected):
    values = np.array([0, -1, 7, -np.inf, 1e9])
    assert typical_size(values, mean, below=1e9) == pytest.approx(expected)


@pytest.mark.parametrize("values", [[], [0.0], [1e-16]])
def test_with_nothing_to_go_by_the_size_is_one(values):
    assert typical_size(np.array(values), root_mean_square, negligible=1e-15) == 1


def test_squares_do_not_overflow_and_noise_does_not_drag_a_geometric_mean():
    assert typical_size(np.array([1e200, -1e200]), root_mean_square) == 1e200
    assert typical_size(np.array([1, 1e-300]), geometric_mean) == pytest.approx(1e-2)
