"""Periodic starts: the lattice is read from the matrix, and only where there is one."""

import numpy as np
import pytest
from scipy import sparse

import camplace
from camplace.covering.spans import Spans
from camplace.search.stored import tiling

PLUS = [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)]


def plus_signs(lines, cells):
    """A plus sign at every cell of a box. On an endless plane they tile, one for five cells."""
    matrix = np.zeros((lines, cells, lines + 2, cells + 2), bool)
    for line, cell in np.ndindex(lines, cells):
        for down, across in PLUS:
            matrix[line, cell, line + 1 + down, cell + 1 + across] = True
    return sparse.csr_array(matrix[:, :, 1:-1, 1:-1].reshape(lines * cells, -1))


def lattice_of(matrix):
    return tiling.find_lattice(Spans.from_lists(matrix.indptr, matrix.indices, matrix.shape[1]))


def test_the_box_and_its_stencil_are_read_from_the_matrix():
    lattice = lattice_of(plus_signs(20, 26))
    assert (lattice.box, lattice.extent) == ((20, 26, 1), 3)
    [stencil] = lattice.stencils
    assert {tuple(point) for point in stencil[:, :2] - stencil[2, :2]} == set(PLUS)


def test_a_shuffled_matrix_has_no_lattice():
    shuffled = plus_signs(20, 26)[:, np.random.default_rng(0).permutation(520)]
    assert lattice_of(sparse.csr_array(shuffled.toarray())) is None


@pytest.mark.parametrize(("lines", "cells"), [(30, 30), (24, 37)])
def test_a_wide_box_gets_the_known_optimum(lines, cells):
    """A grid's domination number is ⌊(n + 2)(m + 2) / 5⌋ - 4 (Gonçalves et al., 2011)."""
    found = camplace.cover(plus_signs(lines, cells), iterations=250)
    assert (found.cost, found.coverage) == ((lines + 2) * (cells + 2) // 5 - 4, 1)
