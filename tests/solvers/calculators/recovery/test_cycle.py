import random

import numpy as np
import pytest

from solvers.calculators.recovery.common.cycle import Cycle, lots_for
from solvers.formats.errors import InputError
from tests.solvers.calculators.recovery.samples import as_oh_hwang, run, samples, spread

M, N = np.meshgrid(np.arange(1, 151), np.arange(1, 151), indexing="ij")


def random_cycles(count):
    draw = random.Random(1)
    for _ in range(count):
        v0, k0 = spread(draw, 0.01, 5), draw.choice([0, spread(draw, 1, 500)])
        vm = -0.9 * v0 * draw.random() if not k0 and draw.random() < 0.2 else spread(draw, 0.5, 10)
        kr, kn, vn = spread(draw, 20, 500), spread(draw, 20, 500), spread(draw, 0.5, 10)
        yield Cycle(demand=1000, share=0.5, k0=k0, kr=kr, kn=kn, v0=v0, vm=vm, vn=vn)


def brute_force(cycle, allowed=True):
    products = (cycle.k0 + M * cycle.kr + N * cycle.kn) * (cycle.v0 + cycle.vm / M + cycle.vn / N)
    best = np.where(allowed, products, np.inf).argmin()
    return M.flat[best], N.flat[best]


def test_each_search_agrees_with_brute_force():
    two_sided = 0
    for cycle in random_cycles(300):
        assert cycle.full_search() == brute_force(cycle)
        assert cycle.one_sided() == brute_force(cycle, (M == 1) | (N == 1))
        assert cycle.one_new_lot() == brute_force(cycle, N == 1)
        assert cycle.search_up_to(4) == brute_force(cycle, (M <= 4) & (N <= 4))
        two_sided += min(cycle.full_search()) > 1
    assert two_sided > 50


def test_real_counts_bound_the_optimum_and_one_side_is_within_a_48th():
    for cycle in random_cycles(300):
        if not cycle.k0:
            best = cycle.cost(*cycle.full_search())
            assert cycle.cost(*cycle.real_counts()) <= best * (1 + 1e-12)
            assert cycle.cost(*cycle.one_sided()) <= best * (1 + 1 / 48)


@pytest.mark.parametrize("k", [1, 2, 7, 1000])
def test_a_tie_goes_to_fewer_lots(k):
    assert lots_for(k * (k + 1) * (1 + 1e-12)) == k
    assert lots_for(k * (k + 1) * (1 + 1e-6)) == k + 1


def test_a_huge_count_on_one_side_is_found():
    cycle = Cycle(demand=1, share=0.5, kr=1e-6, kn=1e6, v0=1, vm=2, vn=1)
    assert cycle.full_search() == (1_000_000, 1)


def test_the_search_stops_at_its_limit():
    with pytest.raises(InputError, match="20,000 lots"):
        Cycle(demand=1, share=0.5, k0=1e12, kr=1, kn=1, v0=1, vm=1, vn=1).full_search()


def test_two_form_models_agree_with_brute_force():
    k = np.arange(1, 500)
    for draw, inputs in samples(100):
        d, kr, kn, hs, hr = inputs.values()
        a, g = draw.uniform(0.05, 0.95), draw.uniform(0.05, 0.9)
        forms = {
            "koh": (
                hs * (1 - a) + a * (hs * (2 * a - 1 - a * g) + hr * (1 - a * g)) / k,
                hs * a**2 * (1 - g) + hr * a * (1 - a * g) + hs * (1 - a) ** 2 / k,
                inputs | {"recovery_rate": d / g},
            ),
            "oh_hwang": (
                hr * (1 - a) + (1 - g) * (hs + hr * (2 * a - 1 - a * g) / (1 - a * g)) / k,
                hs * (1 - g) + hr * (a * (1 - g) ** 2 + g * (1 - a) ** 2 / k) / (1 - a * g),
                as_oh_hwang(inputs, production_rate=d / g),
            ),
        }
        for model, (many_runs, many_orders, given) in forms.items():
            least = min(((k * kr + kn) * many_runs).min(), ((kr + k * kn) * many_orders).min())
            assert run(model, given, return_fraction=a)["inventory_cost"] == pytest.approx(np.sqrt(2 * d * least))
