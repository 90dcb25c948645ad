import numpy as np
import pytest

from tests.lang.cmajor.std.running import assert_close, each_frame, noise, untrue

A, B, C = noise(12).reshape(3, 4), noise(8, 1).reshape(4, 2), noise(16, 2).reshape(4, 4)


def literal(matrix):
    rows = ", ".join("(" + ", ".join(repr(float(x)) for x in row) + ")" for row in matrix)
    return f"float64[{len(matrix)}, {len(matrix[0])}] ({rows})"


def computed(name, *matrices, shape):
    call = f"std::matrix::{name} ({', '.join(map(literal, matrices))})"
    element = f"result[wrap<{shape[0]}> (n / {shape[1]}), wrap<{shape[1]}> (n)]"
    return each_frame([element], shape[0] * shape[1], step=f"let result = {call};").reshape(shape)


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("multiply", (A, B), A @ B),
        ("multiply", (A, np.hstack([C, C**2])), A @ np.hstack([C, C**2])),
        ("dot", (C, C.T), C @ C.T),
        ("add", (A, A**2), A + A**2),
        ("subtract", (A, A**2), A - A**2),
        ("inverse", (C,), np.linalg.inv(C)),
        ("inverse", (np.eye(3)[[0, 2, 1]],), np.eye(3)[[0, 2, 1]]),
        ("inverse", ([[1, 2], [2, 4]],), np.zeros((2, 2))),
    ],
)
def test_matrix_functions_agree_with_numpy(name, arguments, expected):
    assert_close(computed(name, *arguments, shape=expected.shape), expected, 1e-5)


def test_dot_of_two_rows_is_a_number():
    assert not untrue("std::matrix::dot (int[3] (1, 2, 3), int[3] (4, 5, 6)) == 32")
