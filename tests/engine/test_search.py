"""The semantics of the loop, seen through operators that write down their calls."""

import json
import random

import numpy as np
import pytest

import composer

SPIES = """
from attrs import frozen
from composer import Genomes, Members, operator, param
from composer.model import Indices

@operator("spy.clock")
@frozen
class Clock:
    tag: str = param("", doc="")

    def __call__(
        self, pool: Genomes, index: int, indices: Indices, generation: int, progress: float
    ) -> Members:
        print(self.tag, index, indices.tolist(), generation, progress, len(pool), sep=";")
        return pool

@operator("spy.broken")
@frozen
class Broken:
    def __call__(self, genomes: Genomes, generation: int) -> Genomes:
        return genomes.varied(genomes.x * (1 // (2 - generation)))
"""
CLOCK = 'index = "@index", indices = "@indices", generation = "@generation", progress = "@progress"'


@pytest.fixture
def spy(patch, tmp_path, capsys):
    """Runs a patch of NSGA-II, size 10, with a spy on its offspring and a second stage's."""
    (tmp_path / "spies.py").write_text(SPIES)

    def run(loop, text="", **limits):
        path = patch(f"""
        plugins = ["spies.py"]
        loop = {loop}
        params.size = 10
        {text}
        [stage.evolve]
        seen = {{ op = "spy.clock", tag = "evolve", pool = "@mutated", {CLOCK} }}
        offspring.genomes = "@seen"
        [stage.after]
        seen = {{ op = "spy.clock", tag = "after", pool = "@population", {CLOCK} }}
        kept = {{ op = "join", pool = "@seen", sets = "population" }}
        """)
        composer.run(path, seed=1, **limits)
        return [line.split(";") for line in capsys.readouterr().out.splitlines()]

    return run


def test_the_clock_counts_passes_generations_and_the_budget(spy):
    calls = spy('[{ stage = "evolve", each = 2 }, "after"]', evaluations=50)
    assert [call[:2] + call[3:5] for call in calls] == [
        ["evolve", "0", "0", "0.2"],
        ["evolve", "1", "0", "0.4"],
        ["after", "0", "0", "0.6"],
        ["evolve", "0", "1", "0.6"],
        ["evolve", "1", "1", "0.8"],
        ["after", "0", "1", "1.0"],
    ]


def test_once_the_budget_is_spent_only_stages_without_evaluate_run(spy):
    calls = spy('[{ stage = "evolve", each = 5 }, "after", "evolve"]', evaluations=25)
    assert [call[0] for call in calls] == ["evolve", "evolve", "after"]


def test_each_runs_over_an_edge_in_shuffled_batches(spy):
    loop = '["evolve", { stage = "after", each = "@population", batch = 4, shuffle = true }]'
    batches = [json.loads(call[2]) for call in spy(loop, generations=1)[1:]]
    assert list(map(len, batches)) == [4, 4, 2]
    order = [index for batch in batches for index in batch]
    assert order != sorted(order) == list(range(10))


def test_flags_are_read_before_each_pass(spy):
    loop = '[{ stage = "evolve", unless = "@odd" }, { stage = "after", each = 5, when = "@odd" }]'
    flag = {"op": "schedule.every", "period": 2, "generation": "@index", "sets": "odd"}
    calls = spy(loop, "setup.odd = true", generations=1, overrides={"stage.after.flag": flag})
    assert [call[:2] for call in calls] == [["after", "0"], ["after", "1"]]


def test_a_stage_reads_state_as_it_stood_when_the_pass_began(patch):
    path = patch("""
    result = ["@population", "@former"]
    setup.former = []
    stage.evolve.zlast = { op = "join", pool = "@population", sets = "former" }
    """)
    states = []
    composer.run(path, seed=1, generations=2, callback=lambda result: states.append(result.state))
    assert states[1]["former"] is states[0]["population"] is not states[1]["population"]


def test_adding_a_node_leaves_the_draws_of_the_others_alone(patch):
    path = patch("""
    stage.evolve.again = { op = "vary.reset", genomes = "@mutated", rate = 0 }
    stage.evolve.offspring.genomes = "@again"
    """)
    plain, longer = (composer.run(recipe, seed=1, generations=5) for recipe in ("nsga2", path))
    assert plain.x.tolist() == longer.x.tolist()


def test_global_random_state_is_neither_used_nor_changed():
    before = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    seeds = {composer.run("nsga2", generations=1).seed for _ in range(3)}
    assert len(seeds) == 3
    assert before == (random.getstate(), np.random.get_state()[1].tolist())  # noqa: NPY002


def test_an_error_in_a_node_names_it_and_keeps_the_authors_traceback(patch, tmp_path):
    (tmp_path / "spies.py").write_text(SPIES)
    node = '{ op = "spy.broken", genomes = "@crossed", generation = "@generation" }'
    with pytest.raises(composer.RunError) as failed:
        composer.run(patch(f'plugins = ["spies.py"]\nstage.evolve.mutated = {node}'))
    heading, *trace = str(failed.value).splitlines()
    assert heading.endswith(
        "patch.toml:4: stage.evolve.mutated (spy.broken) failed in generation 2"
    )
    assert "spies.py" in trace[1]
    assert trace[-1].startswith("ZeroDivisionError")


def test_a_loop_that_stops_evaluating_ends_with_an_error():
    with pytest.raises(composer.RunError, match="evaluated nothing"):
        composer.run("nsga2", overrides={"stage.evolve.parents.count": 0, "params.size": 2})


def test_a_time_limit_ends_the_run():
    result = composer.run("nsga2", overrides={"stop": {"seconds": 0.02}})
    assert result.seconds >= 0.02


def test_offline_indicators_average_the_instants_before_each_change():
    problem, distances = composer.get_problem("fda1", period=3), []

    def note(result):
        if result.generations % 3 == 0:
            distances.append(problem.distance_to_set(result.x, result.generations - 1).mean())

    result = composer.run("nsga2", problem, seed=1, generations=10, callback=note)
    assert len(distances) == 3
    assert result.indicators["vd_mean_offline"] == pytest.approx(np.mean(distances))
