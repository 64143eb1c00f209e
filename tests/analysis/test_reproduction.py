import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

import multipatch as mp
from examples import map_matrices, radius, random_arguments, random_shares, seeds, two_patch


@given(seeds)
def test_r0_is_the_spectral_radius_of_f_over_v(seed):
    model = mp.ResidenceSEIRS(**random_arguments(seed))
    new, transitions = model.infection_matrices()
    assert mp.r0(model) == pytest.approx(radius(new @ np.linalg.inv(transitions)))


@given(seeds)
def test_relabelling_the_patches_permutes_the_results(seed):
    arguments = random_arguments(seed, n=4)
    order = np.random.default_rng(seed).permutation(4)
    shuffled = {name: value[order] for name, value in arguments.items() if name != "residence"}
    shuffled["residence"] = map_matrices(lambda m: m[order][:, order], arguments["residence"])
    model, other = mp.ResidenceSEIRS(**arguments), mp.ResidenceSEIRS(**shuffled)
    assert mp.r0(other) == pytest.approx(mp.r0(model))
    np.testing.assert_allclose(
        mp.type_reproduction_numbers(other), mp.type_reproduction_numbers(model)[order]
    )


@given(seeds)
def test_dense_and_sparse_agree(seed):
    arguments = random_arguments(seed)
    dense = mp.ResidenceSEIRS(**arguments)
    thin = dense.replace(residence=map_matrices(sparse.csr_array, arguments["residence"]))
    assert mp.r0(thin) == pytest.approx(mp.r0(dense))
    np.testing.assert_allclose(
        mp.next_generation_matrix(thin).toarray(), mp.next_generation_matrix(dense)
    )
    runs = [mp.simulate(model, {"I": 1}, [0, 10]).values for model in (thin, dense)]
    np.testing.assert_allclose(*runs, rtol=1e-6)


@pytest.mark.parametrize("by_status", [False, True])
@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_the_iterative_solvers_agree_with_dense_eigenvalues(by_status, form):
    arguments = random_arguments(1, n=300, by_status=by_status)
    expected = radius(mp.next_generation_matrix(mp.ResidenceSEIRS(**arguments)))
    arguments["residence"] = map_matrices(form, arguments["residence"])
    assert mp.r0(mp.ResidenceSEIRS(**arguments)) == pytest.approx(expected, rel=1e-11)


def test_r0_ignores_mobility_when_patches_are_alike():
    residence = random_shares(np.random.default_rng(0), 150, 150)
    model = mp.ResidenceSEIRS(
        residence=residence, beta=0.3, kappa=1, gamma=0.1, population=np.arange(1, 151)
    )
    assert mp.r0(model) == pytest.approx(3, rel=1e-12)


@pytest.mark.parametrize("n", [2, 7, 400])
def test_a_ring_has_the_geometric_mean_of_its_links(n):
    links = np.random.default_rng(n).uniform(0.9, 1.3, n)
    ring = sparse.csr_array((links, (np.arange(n), np.roll(np.arange(n), 1))))
    assert mp.r0(ring) == pytest.approx(np.exp(np.log(links).mean()), rel=1e-10)


def test_a_chain_of_equal_components_keeps_full_accuracy():
    chain = np.kron(np.eye(80), [[0.5, 1.0], [0.25, 0.5]]) + np.eye(160, k=2)
    order = np.random.default_rng(0).permutation(160)
    assert mp.r0(chain[order][:, order]) == pytest.approx(1, rel=1e-13)


@pytest.mark.parametrize("n", [1, 3, 300])
def test_no_transmission_gives_zero(n):
    assert mp.r0(np.zeros((n, n))) == 0
    assert mp.r0(mp.ResidenceSEIRS(**random_arguments(0, n, False) | {"beta": 0})) == 0


def test_local_numbers_are_those_of_figure_5():
    local = mp.local_reproduction_numbers(two_patch())
    np.testing.assert_allclose(local, [4.0423, 0.9908], atol=1e-4)


def test_local_numbers_need_a_patch_for_each_group():
    with pytest.raises(ValueError, match="no group has a patch of its own"):
        mp.local_reproduction_numbers(two_patch(residence=np.full((2, 3), 0.3), beta=1))


def test_a_grid_gives_the_column_of_table_3():
    alpha = [[0.9, 0.2], [0.7, 0.4], [0.5, 0.6], [0.3, 0.8]]
    residence = mp.effective_residence(alpha, np.full((2, 2), 0.5))
    printed = [2.3132, 2.5608, 2.8281, 3.1056]
    np.testing.assert_allclose(mp.r0_grid(two_patch(), residence=residence), printed, atol=1e-4)


@pytest.mark.parametrize("name", ["kappa", "mu", "population", "susceptibility"])
@pytest.mark.parametrize("incidence", ["frequency", "density"])
def test_a_grid_equals_a_model_for_each_point(name, incidence):
    model = mp.ResidenceSEIRS(**random_arguments(3, n=3, by_status=True), incidence=incidence)
    rng = np.random.default_rng(0)
    betas, values = rng.random((4, 1, 3)), rng.random((2, 3))
    expected = [[mp.r0(model.replace(beta=b[0], **{name: v})) for v in values] for b in betas]
    np.testing.assert_allclose(mp.r0_grid(model, beta=betas, **{name: values}), expected)


def test_a_grid_is_checked_like_a_model():
    with pytest.raises(ValueError, match=r"beta of patch 1 .* is -1"):
        mp.r0_grid(two_patch(), beta=[[1, 1], [1, -1]])


@pytest.mark.parametrize(
    ("grids", "message"),
    [
        ({"alpha": np.ones((3, 2))}, "'alpha' is no argument"),
        ({"beta": np.ones((3, 2)), "tau": np.ones((4, 2))}, r"beta has \(3,\), tau has \(4,\)"),
    ],
)
def test_a_grid_that_does_not_fit_is_named(grids, message):
    with pytest.raises(ValueError, match=message):
        mp.r0_grid(two_patch(), **grids)


def test_a_grid_over_a_country_forms_no_dense_matrix():
    country = mp.ResidenceSIS(
        residence=sparse.eye_array(100_000), beta=1, gamma=1, population=9
    )
    np.testing.assert_allclose(mp.r0_grid(country, gamma=[[0.5], [0.25]]), [2, 4])


def test_a_matrix_must_be_square_and_not_negative():
    with pytest.raises(ValueError, match="square"):
        mp.r0([[1, 2]])
    with pytest.raises(ValueError, match="is -2"):
        mp.r0([[1, -2], [0, 1]])
