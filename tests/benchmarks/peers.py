"""The same run in composer and in each peer. Every runner returns its front's objectives."""

import numpy as np

import composer

VARIABLES = {"zdt1": 30, "dtlz2": 12}

# As shipped, sms-emoa varies by DE, as the CPS paper needs. pymoo's has the original's SBX.
SBX = {
    "stage.evolve.parents.parents": 2,
    "stage.evolve.crossed": {"op": "vary.sbx", "parents": "@parents"},
}


def ours(algorithm, problem, size, evaluations, seed, batch=None):
    recipe, _, patched = algorithm.partition(" with ")
    overrides = {"params.size": size} | (SBX if patched else {})
    overrides |= {"params.batch": batch} if batch else {}
    return composer.run(recipe, problem, seed=seed, evaluations=evaluations, overrides=overrides).f


def pymoo(algorithm, problem, size, evaluations, seed):
    from pymoo.algorithms.moo.moead import MOEAD
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.algorithms.moo.sms import SMSEMOA
    from pymoo.decomposition.pbi import PBI
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    line = np.linspace(0, 1, size)
    weights = np.column_stack([line, 1 - line])
    method = {
        "nsga2": lambda: NSGA2(pop_size=size),
        "moead": lambda: MOEAD(weights, n_neighbors=20, decomposition=PBI()),
        "moead-de": lambda: MOEAD(weights, n_neighbors=20),  # Tchebycheff; it has no DE form
        "sms-emoa": lambda: SMSEMOA(pop_size=size, n_offsprings=1),
    }[algorithm.removesuffix(" with SBX")]()
    subject = get_problem(problem, n_var=VARIABLES[problem])
    return minimize(subject, method, ("n_eval", evaluations), seed=seed).F


def pygmo(algorithm, problem, size, evaluations, seed):
    import pygmo as pg

    generations = evaluations // size - 1
    if algorithm == "nsga2":
        rate = 1 / VARIABLES[problem]
        method = pg.nsga2(generations, cr=0.9, eta_c=15, m=rate, eta_m=20, seed=seed)
    else:  # it varies by DE in both forms
        scalarise = "bi" if algorithm == "moead" else "tchebycheff"
        method = pg.moead(generations, decomposition=scalarise, neighbours=20, seed=seed)
    subject = pg.zdt(1, 30) if problem == "zdt1" else pg.dtlz(2, dim=12, fdim=3)
    return pg.algorithm(method).evolve(pg.population(subject, size, seed=seed)).get_f()


def pymoors(algorithm, problem, size, evaluations, seed):
    """It ships no problems, so it is given our compiled ones; its mutation is Gaussian."""
    import pymoors as rs

    subject = composer.get_problem(problem)
    method = rs.Nsga2(
        sampler=rs.RandomSamplingFloat(min=0, max=1),
        crossover=rs.SimulatedBinaryCrossover(distribution_index=15),
        mutation=rs.GaussianMutation(gene_mutation_rate=1 / VARIABLES[problem], sigma=0.1),
        fitness_fn=lambda x: subject.compute(np.ascontiguousarray(x), 0),
        constraints_fn=rs.Constraints(lower_bound=0.0, upper_bound=1.0),
        num_vars=VARIABLES[problem],
        population_size=size,
        num_offsprings=size,
        num_iterations=evaluations // size - 1,
        mutation_rate=1.0,
        crossover_rate=0.9,
        verbose=False,
        seed=seed,
    )
    method.run()
    return np.asarray(method.population.fitness)


def vamos(algorithm, problem, size, evaluations, seed):
    import vamos

    return vamos.optimize(
        problem,
        algorithm={"nsga2": "nsgaii", "moead-de": "moead"}[algorithm],
        max_evaluations=evaluations,
        pop_size=size,
        n_var=VARIABLES[problem],
        engine="numba",
        seed=seed,
    ).F
