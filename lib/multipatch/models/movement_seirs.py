"""SEIRS among patches between which people migrate."""

from collections.abc import Hashable, Iterable, Mapping

import numpy as np
from scipy import sparse

from ..mobility.arrays import MatrixLike, VectorLike
from ..mobility.inputs import as_vector
from ..mobility.movement import as_movement
from .demography import checked_demography, given_demography
from .mixing import Mixing, check_incidence
from .moving import MovingModel
from .progression import checked_rates
from .statuses import as_given, by_status, mobility_axes, public_view, share_equal_matrices


class MovementSEIRS(MovingModel):
    r"""Model (3.2) of Arino, and (1.2) of Yin, Wu and Song.

    People have no home: whoever arrives in a patch becomes one of its own. Infection is
    local, at the rate :math:`\beta_p S_p I_p / N_p`, and each status :math:`X` gains
    :math:`\sum_q (m^X_{qp} X_q - m^X_{pq} X_p)`.

    Parameters
    ----------
    movement
        ``movement[i, j]`` is the rate per head from patch i to patch j, which is the
        transpose of what those papers print. It may be sparse, and its diagonal has no
        effect. A mapping gives one matrix for each of ``"S"``, ``"E"``, ``"I"`` and ``"R"``.
    beta, kappa, gamma, tau, psi, mu
        The rates of :class:`ResidenceSEIRS`, by patch.
    recruitment, population
        Births per unit of time, or where people start. Give one of the two. From
        ``population``, the disease-free state is where movement takes them, and births are
        constant at the natural deaths of that state.
    incidence
        ``"density"`` is mass action, :math:`\beta_p S_p I_p`.
    patches
        Labels for a matrix that has none.

    Examples
    --------
    >>> model = mp.MovementSEIRS(
    ...     movement=[[0, 0.1], [0.3, 0]], beta=0.3, kappa=0.2, gamma=0.1, population=[0, 100]
    ... )
    >>> mp.disease_free_equilibrium(model).S
    array([75., 25.])
    """

    def __init__(
        self,
        *,
        movement: MatrixLike | Mapping[str, MatrixLike],
        beta: VectorLike,
        kappa: VectorLike,
        gamma: VectorLike,
        tau: VectorLike = 0.0,
        psi: VectorLike = 0.0,
        mu: VectorLike = 0.0,
        recruitment: VectorLike | None = None,
        population: VectorLike | None = None,
        incidence: str = "frequency",
        patches: Iterable[Hashable] | None = None,
    ) -> None:
        given = {"kappa": kappa, "gamma": gamma, "tau": tau, "psi": psi, "mu": mu}
        named = by_status(movement, "movement", self.compartments)
        vectors = given | given_demography(recruitment, population) | {"beta": beta}
        places, columns = mobility_axes(named, None, patches, vectors, {})
        moves = share_equal_matrices(
            [as_movement(matrix, name, places, columns) for name, matrix in named.items()], 4
        )
        rates = checked_rates(given, places) | {"beta": as_vector(beta, "beta", places)}
        demography = checked_demography(recruitment, population, places)
        here = (sparse.eye_array(places.size, format="csr"),) * 4
        mixing = Mixing(
            here, rates["beta"], np.ones(places.size), check_incidence(incidence), 2
        )
        self._assemble(places, moves, rates, demography, mixing)
        stored = as_given(movement, moves, self.compartments)
        options = {"movement": stored, "incidence": incidence, "patches": places.labels}
        self._set(
            movement=public_view(stored),
            patches=places,
            _arguments=rates | demography | options,
        )
