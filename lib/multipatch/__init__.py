"""Epidemic models for populations that are spread over patches and travel between them."""

from . import _moved
from . import paper as paper
from .analysis.allocation import allocate_doses
from .analysis.bounds import (
    gershgorin_bounds,
    gershgorin_discs,
    perron_frobenius_bounds,
    trace_bound,
)
from .analysis.ensembles import Ensemble
from .analysis.equilibria import (
    NoEndemicEquilibrium,
    disease_free_equilibrium,
    endemic_equilibrium,
)
from .analysis.fitting import Fit, fit
from .analysis.fitting.scoring import log_likelihood
from .analysis.grids import r0_grid
from .analysis.reproduction import (
    calibrate,
    column_reproduction_numbers,
    effective_reproduction_numbers,
    local_reproduction_numbers,
    next_generation_matrix,
    r0,
)
from .analysis.schedules import Measure, Schedule
from .analysis.sensitivity import elasticity, sensitivity
from .analysis.simulation import simulate
from .analysis.stability import Stability, growth_rate, jacobian, lyapunov_function, stability
from .analysis.states import State, Trajectory
from .analysis.stochastic import simulate_stochastic
from .analysis.stochastic.extinction import extinction_probability
from .analysis.stratification import stratify
from .analysis.sweeps import Sweep, sweep
from .analysis.type_reproduction import perron_complement, type_reproduction_numbers
from .analysis.vaccination import critical_coverage, type_reproduction_number, vaccinated
from .files.commuting import read_commuting
from .files.region import Region
from .mobility.destinations import gravity, radiation
from .mobility.graphs import access, strong_components
from .mobility.movement import movement_equilibrium, movement_operator
from .mobility.residence import effective_residence
from .models.base import Model
from .models.custom import CustomModel
from .models.layered import MultiSpeciesSEIRS, VisitorSEIRS
from .models.movement_seirs import MovementSEIRS
from .models.patch_model import PatchModel
from .models.residence_seirs import ResidenceSEIRS
from .models.residence_sir import ResidenceSIR, ResidenceSIS
from .models.transitions import Infection, Transition

__version__ = "0.2.0"

_moved.restore_former_homes()

__all__ = [
    "CustomModel",
    "Ensemble",
    "Fit",
    "Infection",
    "Measure",
    "Model",
    "MovementSEIRS",
    "MultiSpeciesSEIRS",
    "NoEndemicEquilibrium",
    "PatchModel",
    "Region",
    "ResidenceSEIRS",
    "ResidenceSIR",
    "ResidenceSIS",
    "Schedule",
    "Stability",
    "State",
    "Sweep",
    "Trajectory",
    "Transition",
    "VisitorSEIRS",
    "access",
    "allocate_doses",
    "calibrate",
    "column_reproduction_numbers",
    "critical_coverage",
    "disease_free_equilibrium",
    "effective_reproduction_numbers",
    "effective_residence",
    "elasticity",
    "endemic_equilibrium",
    "extinction_probability",
    "fit",
    "gershgorin_bounds",
    "gershgorin_discs",
    "gravity",
    "growth_rate",
    "jacobian",
    "local_reproduction_numbers",
    "log_likelihood",
    "lyapunov_function",
    "movement_equilibrium",
    "movement_operator",
    "next_generation_matrix",
    "perron_complement",
    "perron_frobenius_bounds",
    "r0",
    "r0_grid",
    "radiation",
    "read_commuting",
    "sensitivity",
    "simulate",
    "simulate_stochastic",
    "stability",
    "stratify",
    "strong_components",
    "sweep",
    "trace_bound",
    "type_reproduction_number",
    "type_reproduction_numbers",
    "vaccinated",
]
