import numpy as np
import pytest

from pdq._core.magnitudes import (
    geometric_mean,
    root_mean_square,
    significant_sizes,
    size_after_gap,
    typical_size,
)


@pytest.mark.parametrize(("mean", "expected"), [(root_mean_square, 5), (geometric_mean, 7**0.5)])
def test_zeros_infinities_and_values_past_the_cutoff_do_not_count(mean, expected):
    values = np.array([0, -1, 7, -np.inf, 1e9])
    assert typical_size(values, mean, below=1e9) == pytest.approx(expected)


@pytest.mark.parametrize("values", [[], [0.0], [np.inf]])
def test_with_nothing_to_go_by_the_size_is_one(values):
    assert typical_size(np.array(values), root_mean_square) == 1


def test_a_residue_of_rounding_is_told_from_a_number_in_small_units():
    values = np.array([0.1 + 0.2 - 0.3, 100.1 - 100 - 0.1, 3.51e-16, 2])
    assert significant_sizes(values).tolist() == [3.51e-16, 2]


def test_the_cutoff_is_the_first_large_size_after_a_gap():
    assert size_after_gap(np.array([1, 1e4, 1e10, 1e20]), 1e3, least=1e9) == 1e10
    assert size_after_gap(10.0 ** np.arange(0, 20, 2), 1e3, least=1e9) == np.inf


def test_squares_do_not_overflow_and_noise_does_not_drag_a_geometric_mean():
    assert typical_size(np.array([1e200, -1e200]), root_mean_square) == 1e200
    assert typical_size(np.array([1, 1e-300]), geometric_mean) == pytest.approx(1e-2)
