"""What the package takes, and what it refuses."""

import copy
import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from checks import M, Q, X, market

import orthant

DENSE_FORMS = [np.ndarray.tolist, np.asfortranarray, lambda a: a.astype(int), lambda a: a.astype(np.float32),
               lambda a: a.astype(">f8"), lambda a: np.repeat(a, 2, axis=0)[::2], lambda a: a[::-1].copy()[::-1]]


@pytest.mark.parametrize("form", DENSE_FORMS)
def test_dense_forms(form):
    assert orthant.solve(orthant.Lcp(form(M), form(Q)), form(X + 1)).x == pytest.approx(X)


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
def test_sparse_formats(form):
    assert orthant.solve(orthant.Lcp(sp.coo_matrix(M.astype(int)).asformat(form), Q[:, None])).x == pytest.approx(X)


@pytest.mark.parametrize("form", [sp.csr_matrix, sp.csc_matrix])
def test_duplicates_and_unsorted_indices_are_summed_in_a_copy(form):
    matrix = form((np.array([1, 100, 100, 1, 2], np.int8), [1, 0, 0, 0, 1], [0, 3, 5]))
    assert orthant.solve(orthant.Lcp(matrix, [-201, -3])).x == pytest.approx([1, 1])
    assert matrix.indices.tolist() == [1, 0, 0, 0, 1]


def test_a_problem_copies_its_data_and_follows_assignments():
    q = Q.copy()
    problem = orthant.Lcp(M, q, upper=1.5)
    q[:] = 0
    assert orthant.solve(problem).x == pytest.approx([1, 0, 1.5])
    problem.upper = np.inf
    problem.q = 2 * Q
    assert orthant.solve(problem).x == pytest.approx(2 * X)
    for each in (problem, copy.copy(problem), pickle.loads(pickle.dumps(problem))):
        assert orthant.solve(each).x == pytest.approx(2 * X)
        with pytest.raises(ValueError, match="read-only"):
            each.q[0] = 1


def test_a_result_is_the_callers_to_keep_and_pickles():
    solver = orthant.Solver()
    result = solver.solve(orthant.Lcp(M, Q))
    x = solver.solve(orthant.Lcp(M, Q)).x
    solver.solve(orthant.Lcp(M, 2 * Q))
    again = pickle.loads(pickle.dumps(result))
    assert x == pytest.approx(X) and again.x == pytest.approx(X)
    assert again.solved is True and again.status == "solved"
    assert repr(again) == repr(result) and "solved (block-pivoting)" in repr(result)


@pytest.mark.parametrize("call, error, cause", [
    (lambda: orthant.Lcp(M * 1j, Q), ValueError, "M is complex"),
    (lambda: orthant.Lcp(sp.csr_matrix(M * 1j), Q), ValueError, "M is complex"),
    (lambda: orthant.Lcp(M[:2], Q), ValueError, "must be square"),
    (lambda: orthant.Lcp(M, Q[:2]), ValueError, r"q has shape \(2,\), but the problem has 3"),
    (lambda: orthant.Lcp(M, ["a", "b", "c"]), ValueError, "must be real numbers"),
    (lambda: orthant.solve(M), TypeError, "must be an Lcp"),
    (lambda: orthant.solve(orthant.Lcp(M, Q), [1, 2]), ValueError, "x0 has shape"),
    (lambda: orthant.solve(orthant.Lcp(M, Q, 1, 0), names="abc"), ValueError, r"lower\[0\] is 1.*row 0 'a'"),
    (lambda: orthant.solve(orthant.Lcp(M, Q), names="ab"), ValueError, "2 names"),
    (lambda: orthant.solve(orthant.Lcp(M, Q), tolerance=-1), ValueError, "tolerance is -1"),
    (lambda: orthant.Solver(tolerence=1), TypeError, "no option 'tolerence'; it has tolerance"),
    (lambda: orthant.Solver(max_iterations=1.5), TypeError, "max_iterations must be an integer"),
    (lambda: orthant.Solver("newton"), ValueError, "no method 'newton'; choose one of auto"),
    (lambda: orthant.solve(orthant.Ncp(3, market), method="lemke"), ValueError, "takes only an Lcp"),
    (lambda: orthant.solve(orthant.ContactProblem(M, Q), method="lemke"), ValueError, "would ignore friction"),
    (lambda: orthant.solve(orthant.Ncp(3, lambda x: x[:2])), ValueError, r"F\(x\) has shape"),
    (lambda: orthant.solve(orthant.Ncp(3, lambda x: None)), TypeError, r"F\(x\) is None"),
    (lambda: orthant.solve(orthant.Ncp(3, market, jacobian=lambda x: M[:2, :2])), ValueError, "jacobian"),
])
def test_mistakes_are_named(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
