import numpy as np
import pytest

import multipatch as mp


def cases(x, beta):
    return {"I": beta * x.S * x.I / x.N}


def sis(x, beta, gamma):
    net = cases(x, beta)["I"] - gamma * x.I
    return {"S": -net, "I": net}


def model(**changes):
    arguments = {
        "equations": sis,
        "new_infections": cases,
        "compartments": "SI",
        "infected": "I",
        "population": [1000, 1],
        "parameters": {"beta": [0.4, 0.2], "gamma": 0.1},
    }
    return mp.CustomModel(**(arguments | changes))


def test_closed_groups_keep_their_totals():
    equilibrium = mp.endemic_equilibrium(model())
    np.testing.assert_allclose(equilibrium.I, [750, 0.5], rtol=1e-8)
    np.testing.assert_allclose(
        mp.stability(model(), equilibrium).eigenvalues, [-0.1, -0.3], 1e-6
    )


def test_a_grid_runs_over_parameters():
    np.testing.assert_allclose(mp.r0_grid(model(), gamma=[0.1, 0.2, 0.8]), [4, 2, 0.5])


def test_the_disease_free_state_is_found_under_vaccination():
    def equations(x, beta):
        infection, doses = cases(x, beta)["I"], 0.03 * x.S - 0.01 * x.V
        return {"S": 0.1 * x.I - infection - doses, "I": infection - 0.1 * x.I, "V": doses}

    vaccinated = model(equations=equations, compartments="SIV")
    np.testing.assert_allclose(
        mp.disease_free_equilibrium(vaccinated).V, [750, 0.75], rtol=1e-9
    )
    assert mp.r0(vaccinated) == pytest.approx(1)


def test_ross_and_macdonald_with_cases_entering_two_compartments():
    def bites(x):
        return {"I": 0.1 * x.S * x.Y / 100, "Y": 0.2 * x.Z * x.I / 100}

    def equations(x):
        people, mosquitoes = bites(x)["I"] - 0.05 * x.I, bites(x)["Y"] - 0.1 * x.Y
        return {"S": -people, "I": people, "Z": -mosquitoes, "Y": mosquitoes}

    malaria = model(
        equations=equations,
        new_infections=bites,
        compartments="SIZY",
        infected="IY",
        population={"S": 100, "Z": 400},
    )
    assert mp.r0(malaria) == pytest.approx(4)
    assert mp.endemic_equilibrium(malaria).I[0] == pytest.approx(100 * 15 / 18)


def test_a_backward_bifurcation_gives_an_equilibrium_below_the_threshold():
    def crowded(x):
        return {"I": (0.08 + 0.4 * x.I / x.N) * x.S * x.I / x.N}

    def equations(x):
        return {"S": 0.1 * x.I - crowded(x)["I"], "I": crowded(x)["I"] - 0.1 * x.I}

    bistable = model(equations=equations, new_infections=crowded, population=1)
    assert mp.r0(bistable) == pytest.approx(0.8)
    assert mp.endemic_equilibrium(bistable).I[0] == pytest.approx(
        max(np.roots([0.4, -0.32, 0.02]))
    )


def test_a_transmitting_compartment_must_be_listed_as_infected():
    def carried(x):
        return {"I": x.S * (x.I + x.A) / x.N}

    forgetful = model(
        equations=lambda x: {
            "S": x.A - carried(x)["I"],
            "I": carried(x)["I"] - x.I,
            "A": x.I - x.A,
        },
        new_infections=carried,
        compartments="SIA",
    )
    with pytest.raises(ValueError, match="'A' causes new infections"):
        mp.r0(forgetful)


def test_the_equations_see_the_time():
    seasonal = model(equations=lambda x: {"S": 0, "I": np.cos(x.t) * x.I})
    assert mp.simulate(seasonal, {"I": 1}, [0, 2]).I[1, 0] == pytest.approx(np.exp(np.sin(2)))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"compartments": "SIS"}, "'S' appears twice"),
        ({"compartments": "SIN"}, "compartments has 'N'"),
        ({"infected": "E"}, r"infected is \['E'\]"),
        ({"population": [5, -1]}, r"population of group 1 .* is -1"),
        ({"population": [5, 0]}, r"gives nan in group 1.*empty population"),
        ({"population": {"S": 5, "I": 1}}, "holds cases"),
        ({"population": 5}, r"has shape \(2,\), but population has 1"),
        ({"parameters": {"beta": 1}}, "equations asks for 'gamma'"),
        ({"parameters": {"beta": [1, np.nan], "gamma": 1}}, r"beta\[1\] is nan"),
        ({"equations": lambda x: [0, 0]}, "returns a list"),
        ({"equations": lambda x: {"S": 0}}, r"all of \['S', 'I'\], but returns \['S'\]"),
        ({"equations": lambda x: {"S": 0, "I": 1}}, "no case can appear"),
        ({"new_infections": lambda x: {"S": 0}}, r"some of \['I'\]"),
        ({"new_infections": lambda x: {"I": 0}}, "not counted as a new infection"),
        ({"equations": lambda x: {"S": 1, "I": -x.I}}, "do not come to rest"),
    ],
)
def test_a_slip_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        mp.r0(model(**changes))
