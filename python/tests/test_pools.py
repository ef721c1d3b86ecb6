import numpy as np
import pytest

import ogstune


def test_every_penalty_and_k_has_a_curve(noisy):
    result = ogstune.tune(noisy, exhaustive=True, penalty="all", k=[3, 5], probes=1, iters=5)
    assert {(c.penalty, c.k) for c in result.curves} == {
        (p, (k,)) for p in ("abs", "log", "atan", "rat") for k in (3, 5)
    }
    best = min(result.curves, key=lambda c: c.mse)
    assert (best.lambda_, best.mse) == (result.lambda_, result.mse)
    assert np.array_equal(best.curve.mse, result.curve.mse)


@pytest.mark.filterwarnings("ignore::ogstune.OgstuneWarning")
def test_a_setting_is_judged_on_new_data(noisy):
    weak = ogstune.tune(noisy, k=1, lambda_="0.3sigma", probes=1)
    judged = ogstune.tune([noisy, noisy[::-1]], params=weak, k=5, probes=1)
    assert judged.k == (1,)
    assert all(member.k == (5,) and member.loss_db > 3 for member in judged.members)
