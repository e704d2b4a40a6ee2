"""Code that keeps w ≥ 0 jumps at a half turn, where its value and gradient may differ in sign."""

import numpy as np
import pytest
from exact_slopes import Exact
from light_runs import judged


@pytest.mark.parametrize("name", ["difference", "pose_multiply"])
@pytest.mark.parametrize(("width", "passes"), [(1e-7, True), (1e-3, False)])
def test_only_at_the_tie_may_the_gradient_be_that_of_the_negated_product(name, width, passes):
    def negated(_, results, jacobians):
        jacobians[np.abs(results[:, 0]) < width, :4] *= -1

    subject = Exact(name, spoil=negated)
    assert judged(subject, only=f"{name}/derivative/orthogonal", effort="quick").passed == passes
