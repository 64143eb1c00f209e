import numpy as np
import pytest
from hypothesis import given

import multipatch as mp
from examples import one_patch, random_arguments, seeds, two_patch


def test_the_early_growth_rate_in_closed_form():
    model = one_patch(beta=0.6, kappa=0.2, gamma=0.1, tau=0.05, population=100)
    verdict = mp.stability(model, mp.disease_free_equilibrium(model))
    assert verdict.growth_rate == pytest.approx(max(np.roots([1, 0.3, 0.2 * (0.1 - 0.6)])))
    assert len(verdict.eigenvalues) == 3  # the conserved total is left out


@given(seeds)
def test_the_disease_free_state_is_stable_exactly_below_the_threshold(seed):
    model = mp.ResidenceSEIRS(**random_arguments(seed))
    assert mp.stability(model, mp.disease_free_equilibrium(model)).stable == (mp.r0(model) < 1)


def test_a_state_in_motion_is_refused():
    with pytest.raises(ValueError, match="no equilibrium: S of patch 0"):
        mp.stability(two_patch(), {"I": 5})


@given(seeds)
def test_the_lyapunov_function_falls_at_the_threshold(seed):
    model = mp.ResidenceSEIRS(**random_arguments(seed, by_status=False) | {"psi": 0})
    model = model.replace(beta=model.beta / mp.r0(model))
    run = mp.simulate(
        model, {"I": np.random.default_rng(seed).random(model.groups.size)}, range(40)
    )
    assert (np.diff(mp.lyapunov_function(model)(run)) < 1e-9).all()
