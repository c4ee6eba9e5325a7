import numba
import numpy as np
import pytest

from ldpclat.kernels.lanes import stack_zeros


@numba.njit
def fill_on_the_stack(rows):
    first, second = stack_zeros((rows, 3, 5)), stack_zeros((rows,))
    for row in range(rows):
        for i in range(3):
            for j in range(5):
                first[row, i, j] += 15 * row + 5 * i + j
        second[row] -= 1
    return first.copy(), second.copy(), (first.ctypes.data, second.ctypes.data)


@pytest.mark.parametrize("rows", [1, 2, 7])
def test_stack_arrays_start_as_zeros_on_cache_lines_of_their_own(rows):
    # The second call meets the memory that the first one filled.
    for _ in range(2):
        first, second, addresses = fill_on_the_stack(rows)
        assert np.array_equal(first, np.arange(15 * rows).reshape(rows, 3, 5))
        assert second.tolist() == [-1] * rows
        assert [address % 64 for address in addresses] == [0, 0]
