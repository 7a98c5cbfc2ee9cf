"""Scaling changes no optimum, and hides the units of a case."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from helpers import near
from problems import (
    by_scipy,
    problem_of,
    scaled,
)
from random_cases import random_case

from uie_cli.solver.problem.scaling import scale


def test_kilowatts_and_megawatts_give_the_same_scaled_problem():
    mega, kilo = (scaled(random_case(2, power)) for power in (1.0, 1000.0))
    assert np.allclose(mega.matrix.toarray(), kilo.matrix.toarray()) and np.allclose(mega.cost, kilo.cost)


def test_scaling_keeps_a_matrix_whose_rows_are_not_sorted():
    problem = problem_of(random_case(1))
    matrix = problem.matrix
    order = np.lexsort((-matrix.indices, np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))))
    unsorted = sp.csr_array((matrix.data[order], matrix.indices[order], matrix.indptr), shape=matrix.shape)
    scaled, scaling = scale(replace(problem, matrix=unsorted))
    assert by_scipy(scaled) * scaling.objective == near(by_scipy(problem))
