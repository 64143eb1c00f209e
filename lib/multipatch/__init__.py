"""Epidemic models for populations that are spread over patches and travel between them."""

from .analysis.bounds import (
    gershgorin_bounds,
    gershgorin_discs,
    perron_frobenius_bounds,
    trace_bound,
)
from .analysis.equilibria import (
    NoEndemicEquilibrium,
    disease_free_equilibrium,
    endemic_equilibrium,
)
from .analysis.reproduction import (
    column_reproduction_numbers,
    local_reproduction_numbers,
    next_generation_matrix,
    r0,
    r0_grid,
)
from .analysis.simulation import simulate
from .analysis.stability import Stability, jacobian, lyapunov_function, stability
from .analysis.states import State, Trajectory
from .analysis.type_reproduction import perron_complement, type_reproduction_numbers
from .files.commuting import read_commuting
from .files.region import Region
from .mobility.graphs import access, strong_components
from .mobility.movement import movement_equilibrium, movement_operator
from .mobility.residence import effective_residence
from .models.base import Model
from .models.custom import CustomModel
from .models.layered import MultiSpeciesSEIRS, VisitorSEIRS
from .models.movement_seirs import MovementSEIRS
from .models.residence_seirs import ResidenceSEIRS
from .models.residence_sir import ResidenceSIR, ResidenceSIS

__version__ = "0.1.0"

__all__ = [
    "CustomModel",
    "Model",
    "MovementSEIRS",
    "MultiSpeciesSEIRS",
    "NoEndemicEquilibrium",
    "Region",
    "ResidenceSEIRS",
    "ResidenceSIR",
    "ResidenceSIS",
    "Stability",
    "State",
    "Trajectory",
    "VisitorSEIRS",
    "access",
    "column_reproduction_numbers",
    "disease_free_equilibrium",
    "effective_residence",
    "endemic_equilibrium",
    "gershgorin_bounds",
    "gershgorin_discs",
    "jacobian",
    "local_reproduction_numbers",
    "lyapunov_function",
    "movement_equilibrium",
    "movement_operator",
    "next_generation_matrix",
    "perron_complement",
    "perron_frobenius_bounds",
    "r0",
    "r0_grid",
    "read_commuting",
    "simulate",
    "stability",
    "strong_components",
    "trace_bound",
    "type_reproduction_numbers",
]
