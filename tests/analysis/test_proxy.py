import numpy as np
import pytest

import qiskit_qaoa_params as qp
from qiskit_qaoa_params.analysis.proxy import proxy_landscapes, proxy_overlaps
from tests import reference

GRAPH = qp.random_gnp(7, seed=1)
COSTS = np.array([GRAPH.cost(bits) for bits in reference.assignments(7)])
ANGLES = qp.Angles([0.1, 0.2, 0.3], [0.4, 0.3, 0.2])


@pytest.mark.parametrize("problem", [qp.MaxCut([(0, 1, 2.5)]), qp.Xor([[1, -2, 3]])])
def test_the_proxy_of_one_equation_is_exact(problem):
    assert proxy_overlaps(problem, ANGLES) == pytest.approx([1, 1, 1])
    both = proxy_landscapes(problem, ANGLES, [0.1, 0.9], [0.2, 0.5, 1.0])
    assert both.proxy == pytest.approx(both.true)


@pytest.mark.parametrize("model", ["analytic", "sampled"])
def test_the_overlap_is_near_that_of_the_nearest_homogeneous_state(model):
    state = reference.state(COSTS, ANGLES)
    best = sum(abs(state[c == COSTS].sum()) ** 2 / (c == COSTS).sum() for c in set(COSTS))
    assert best - 0.1 < proxy_overlaps(GRAPH, ANGLES, model=model)[-1] <= best < 1


@pytest.mark.parametrize("objective", ["paper", "normalized", "centered"])
def test_the_grid_replaces_the_last_layer(objective):
    both = proxy_landscapes(GRAPH, ANGLES, [0.0, 0.4], [-0.2, 0.0, 0.1], objective=objective)
    moved = qp.Angles([0.1, 0.2, 0.4], [0.4, 0.3, -0.2])
    assert both.true.shape == both.proxy.shape == (2, 3)
    assert both.true[1, 0] == pytest.approx(reference.energy(COSTS, moved))
    assert both.proxy[1, 2] < both.proxy[1, 0]


def test_only_the_paper_takes_lost_weight_for_the_highest_cost():
    paper, centered, normalized = (
        proxy_landscapes(GRAPH, ANGLES, [0.3], [0.2], objective=name).proxy.item()
        for name in ("paper", "centered", "normalized")
    )
    assert normalized < centered < paper


def test_bad_input_is_named():
    with pytest.raises(qp.InputError, match="no biased mixer"):
        proxy_overlaps(GRAPH, qp.Angles([0.1], [0.1], [1] * 7))
    with pytest.raises(qp.InputError, match="unknown model"):
        proxy_overlaps(GRAPH, ANGLES, model="exact")
    with pytest.raises(qp.InputError, match="at least one gamma"):
        proxy_landscapes(GRAPH, ANGLES, [], [0.1])
    with pytest.raises(qp.TooLargeError):
        proxy_overlaps(qp.random_regular(100, seed=0), ANGLES)
