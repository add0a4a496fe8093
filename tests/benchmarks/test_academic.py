"""The public set-cover instances are the published ones."""

import csv
import lzma

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from benchmarks import academic, cft, cities


@pytest.mark.parametrize("name", ["AC_01", "AC_10"])
def test_generated_instance_equals_the_published_file(name, shared):
    ours = academic.generate(name)
    theirs = academic.read_ac(shared / "setcover" / f"{name}_cover.txt")
    assert ours.shape == theirs.shape
    assert np.array_equal(ours.indptr, theirs.indptr)
    assert np.array_equal(ours.indices, theirs.indices)


def test_sizes_and_best_known_values_are_the_published_ones(shared):
    with (shared / "setcover" / "academic.csv").open() as file:
        published = {row["instance"]: row for row in csv.DictReader(file)}
    for name, instance in academic.AC.items():
        row = published[name]
        assert instance == tuple(int(row[k]) for k in ("side_m", "op_req_px_per_m", "best_known"))
        if int(row["nonzeros"]) < 20e6:
            matrix = academic.generate(name)
            assert matrix.shape == (int(row["candidates"]), int(row["samples"]))
            assert matrix.nnz == int(row["nonzeros"])


def test_scp_file_is_read_with_its_costs(tmp_path):
    path = tmp_path / "tiny.txt"
    path.write_text("2 3\n5 6 7\n2 1 3\n1 2\n")
    matrix, cost = academic.read_scp(path)
    assert matrix.toarray().tolist() == [[1, 0], [0, 1], [1, 0]]
    assert cost.tolist() == [5, 6, 7]


@pytest.mark.parametrize(
    ("name", "text", "rows", "costs"),
    [
        ("rail2", "2 3\n1 2 2 1\n2 1 2\n5 1 1\n", [[1, 1], [0, 1], [1, 0]], [1, 2, 5]),
        ("stn4", "4 2\n1 2 3\n2 3 4\n", [[1, 0], [1, 1], [1, 1], [0, 1]], [1, 1, 1, 1]),
    ],
)
def test_compressed_file_is_read_in_the_format_of_its_name(name, text, rows, costs, tmp_path):
    path = tmp_path / f"{name}.txt.xz"
    path.write_bytes(lzma.compress(text.encode()))
    matrix, cost = academic.read(path)
    assert (matrix.toarray().tolist(), cost.tolist()) == (rows, costs)


def test_city_points_cover_those_within_the_radius(tmp_path):
    path = tmp_path / "town.txt"  # steps of 111 m and 223 m to the north
    places = "40.000 -074.0\n40.001 -074.0\n40.003 -074.0"
    path.write_text(f"NAME : town\nNODE_COORD_SECTION\n{places}\nDEMAND_SECTION\n5\n6\n7\nEOF")
    matrix, demands = cities.read_city(path, 200)
    assert matrix.toarray().tolist() == [[1, 1, 0], [1, 1, 0], [0, 0, 1]]
    assert demands.tolist() == [5, 6, 7]


def test_pycft_is_recounted_in_the_files_own_rows(tmp_path):
    pytest.importorskip("pycft", reason="pycft needs the bench extra")
    path = tmp_path / "scp.txt"  # the first candidate covers nothing
    path.write_text("2 4\n1 5 6 7\n2 2 4\n1 3\n")
    found = cft.solve(path, 1, 0)
    assert (found["cost"], found["met"]) == (11, True)


def test_scp41_as_read_has_its_known_optimum(shared):
    matrix, cost = academic.read_scp(shared / "setcover" / "scp41.txt")
    result = milp(cost, constraints=LinearConstraint(matrix.T.astype(float), lb=1), integrality=1)
    assert round(result.fun) == academic.SCP_OPTIMA["scp41"]
