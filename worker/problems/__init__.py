"""What is counted: a lattice, a site rule and an ensemble make a problem, and an observable is
summed over its paths. All other code asks these values, and tests none of their names.
"""

from worker.problems.ensembles import EnsembleName
from worker.problems.lattices import LatticeName
from worker.problems.observables import OBSERVABLES, ObservableName
from worker.problems.problem import CHOICES, PROBLEMS, Problem, problem_named
from worker.problems.site_rules import Model

__all__ = [
    "CHOICES",
    "OBSERVABLES",
    "PROBLEMS",
    "EnsembleName",
    "LatticeName",
    "Model",
    "ObservableName",
    "Problem",
    "problem_named",
]
