import subprocess
import sys

import numpy as np
from scipy import sparse
from sklearn.utils.estimator_checks import check_estimator

from moeabip.multilevel import GMb, Mdr


def test_estimator_checks():
    results = check_estimator(Mdr(), on_fail=None, on_skip=None)
    assert results
    assert [(r["check_name"], r["exception"]) for r in results if r["status"] == "failed"] == []


def test_features_are_summed_and_stay_sparse(women):
    X = women.biadjacency
    mdr = Mdr(5, matcher=GMb()).fit(X)
    reduced = mdr.transform(X)
    assert sparse.issparse(reduced)
    assert np.array_equal(reduced.toarray(), X @ np.eye(5)[mdr.labels_])
    assert mdr.get_feature_names_out().tolist() == [f"mdr{j}" for j in range(5)]
    assert Mdr(levels=2).fit_transform(np.ones((3, 16))).tolist() == [[4] * 4] * 3


def test_scikit_learn_loads_only_with_mdr():
    code = "import sys, moeabip.multilevel; sys.exit('sklearn' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
