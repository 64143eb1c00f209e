import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import multipatch as mp
from examples import radius

RING = np.roll(np.eye(3), 1, axis=1) * [1, 2, 4]
RATES = {"beta": [3, 1, 0.5], "kappa": 0.5, "gamma": [1, 2, 0.25], "tau": 0.1}


def ring(**changes):
    return mp.MovementSEIRS(**({"movement": RING, "population": 100} | RATES | changes))


def layered(kind, **changes):
    return kind(**({"movement": [RING] * 3, "population": 100} | RATES | changes))


def test_slow_and_fast_movement_reach_the_limits_of_yin_et_al():
    share = np.array([1 / 2, 1 / 4, 1]) / 1.75  # inverse to the rate of leaving
    assert mp.r0(ring(movement=1e-6 * RING)) == pytest.approx(3, rel=1e-4)
    mixed = (share @ RATES["beta"]) / (share @ RATES["gamma"])
    assert mp.r0(ring(movement=1e6 * RING)) == pytest.approx(mixed, rel=1e-5)


@pytest.mark.parametrize(
    "speeds", [(1e6, 1e6, 1e6, 1e6), (1e-6, 1, 1, 1), (1e6, 1e-6, 1, 1e-6)]
)
def test_stiff_runs_keep_everybody_and_end_at_the_equilibrium(speeds):
    model = ring(movement={s: d * RING for s, d in zip("SEIR", speeds, strict=True)})
    run = mp.simulate(model, {"I": [1, 0, 0]}, [0, 10, 1e8], rtol=1e-6)
    np.testing.assert_allclose(run.N.sum(axis=1), 300, rtol=1e-5)
    np.testing.assert_allclose(
        mp.endemic_equilibrium(model).values, run.final.values, rtol=1e-3
    )


def test_an_equilibrium_is_found_when_the_statuses_move_at_opposite_extremes():
    speeds = dict(zip("SEIR", (1, 1e-6, 1e-6, 1e6), strict=True))
    movement = {status: d * (RING > 0) for status, d in speeds.items()}
    model = ring(movement=movement, beta=[3, 0.5, 0.5], gamma=1, tau=0.2, population=1000)
    end = mp.simulate(model, {"I": 1}, [0, 1000], rtol=1e-6).final
    np.testing.assert_allclose(mp.endemic_equilibrium(model).I, end.I, rtol=1e-4)


def test_people_start_where_population_puts_them():
    run = mp.simulate(ring(mu=0.01), {}, [0, 100])
    np.testing.assert_allclose(run.S, [[100] * 3, np.array([2, 1, 4]) * 300 / 7], rtol=1e-6)


def test_two_sinks_each_keep_their_share():
    model = ring(movement=[[0, 0, 0], [1, 0, 3], [0, 0, 0]])
    np.testing.assert_allclose(
        mp.endemic_equilibrium(model).S, [125 / 3, 0, 175 / 2], atol=1e-8
    )


def test_a_large_sparse_model_matches_f_over_v():
    rng = np.random.default_rng(0)
    moves = sparse.random_array((450, 450), density=0.01, rng=rng)
    model = ring(
        movement=moves, beta=rng.random(450), gamma=0.2, mu=0.01, population=None, recruitment=5
    )
    new, transitions = model.infection_matrices()
    literal = (new @ np.linalg.inv(transitions))[:450, :450]
    assert mp.r0(model) == pytest.approx(radius(literal), rel=1e-10)
    np.testing.assert_allclose(mp.next_generation_matrix(model), literal, atol=1e-12)
    np.testing.assert_allclose(mp.column_reproduction_numbers(model), literal.sum(axis=0))
    np.testing.assert_allclose(
        mp.local_reproduction_numbers(model), model.beta * 0.5 / 0.51 / 0.21
    )


def test_visitors_are_joined_by_label():
    towns = ["a", "b", "c"]
    moves = {town: pd.DataFrame(k * RING, towns, towns) for k, town in enumerate(towns)}
    model = layered(
        mp.VisitorSEIRS,
        movement={town: moves[town] for town in "cab"},
        beta=dict(zip(towns, RATES["beta"], strict=True)),
    )
    plain = layered(mp.VisitorSEIRS, movement=[k * RING for k in range(3)])
    assert mp.r0(model) == pytest.approx(mp.r0(plain))
    assert mp.simulate(model, {"I": {("b", "b"): 2}}, [0]).I[0, 4] == 2
    assert mp.r0(model.without_mobility()) == pytest.approx(3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"movement": -RING}, r"movement from patch 0 .* to patch 1 .* is -2"),
        ({"movement": RING[:2]}, "same patches"),
        ({"movement": dict.fromkeys("SEI", RING)}, "one matrix for each"),
        ({"gamma": [1, np.nan, 1]}, r"gamma of patch 1 .* is nan"),
        ({"population": None, "recruitment": 1}, "mu is 0 in patch 0"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        ring(**changes)


@pytest.mark.parametrize("kind", [mp.MultiSpeciesSEIRS, mp.VisitorSEIRS])
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"movement": RING}, r"movement\[0\] must be a matrix"),
        ({"movement": [RING, RING, np.eye(2)]}, r"movement\[2\] has shape \(2, 2\)"),
        (
            {"movement": [RING, RING - np.eye(3), RING]},
            r"movement\[1\] has a negative diagonal",
        ),
        ({"movement": dict.fromkeys("SEIR", RING)}, "species or homes first"),
        ({"beta": np.ones((3, 2))}, r"beta has shape \(3, 2\)"),
        ({"beta": -np.eye(3)}, r"beta to .* 0 .* is -1"),
        ({"gamma": np.ones((2, 3))}, r"gamma has shape \(2, 3\)"),
        ({"psi": -np.eye(3, k=1)}, r"psi of group \(0, 1\) is -1"),
    ],
)
def test_bad_input_to_a_layered_model_is_named(kind, changes, message):
    with pytest.raises(ValueError, match=message):
        layered(kind, **changes)
