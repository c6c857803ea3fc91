"""What a search will do, as plain data. `search/planner.py` makes it."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

from moeabip._utils.errors import InputError, check_choice, check_count, check_share

PRESETS = ("fast", "default", "thorough", "paper", "restarts")
PURPOSES = {
    "scales": "modular partitions from coarse to fine",
    "levels": "search the matcher's levels, coarsest first",
    "start": "local search on a first population",
    "climb": "recombine for the best score",
    "merge": "merge the best down to every smaller k",
    "spread": "recombine along the front",
    "polish": "try random changes of the front",
    "enumerate": "try every partition",
    "counts": "a partition at each of a ladder of k",
    "derive": "make each k from its neighbours",
    "refine": "recombine the lower k",
    "fill": "make again each k that was displaced",
    "divide": "keep the finest groups whose splits hold on held-out data",
    "published": "NSGA-II without local search; a round is a generation, and all are run",
}
_SHARES = ("crossover", "mutation", "local_search", "anneal", "spread")


@dataclass(frozen=True)
class Stage:
    """One line of a Plan. A stage runs in rounds, until it stops gaining or has spent its work.

    Parameters
    ----------
    name
        What it does, such as "start", "climb" or "spread". A printed Plan says it in words.
    work
        Its budget, in the unit of the plan's `size`. What earlier stages leave or overdraw is added.
    round_work
        The most that one run of the algorithm may spend. One generation is always run.
    population
        The number of partitions that it works on.
    rounds
        The rounds without a gain that end it. For "published", the number of generations.
    tolerance
        The least gain that counts, in units of modularity.

    Examples
    --------
    >>> Stage("climb", work=1e6, population=8).rounds
    1
    """

    name: str
    work: float = 0.0
    round_work: float = 0.0
    population: int = 1
    rounds: int = 1
    tolerance: float = 0.0

    def __post_init__(self) -> None:
        check_choice("A stage's name", self.name, PURPOSES)
        for name in ("population", "rounds"):
            vars(self)[name] = check_count(name, getattr(self, name))
        for name in ("work", "round_work", "tolerance"):
            if not isinstance(value := getattr(self, name), Real) or not 0 <= float(value) < float("inf"):
                raise InputError(f"A stage's {name} is {value!r}; give a finite number of at least 0.")
            vars(self)[name] = float(value)


@dataclass(frozen=True)
class Plan:
    """Every choice of a search. A Result has its `plan`, and a changed one can be another search's `preset`.

    Parameters
    ----------
    preset
        The preset that it was made from.
    size
        The work of improving one partition: about the nodes and edge ends of the graph, after the reductions.
    stages
        The Stages, in their order.
    reductions
        Which of the objectives' shortcuts are taken: "none", the "exact" ones, or also the "approximate"
        ones.
    on_cores
        Whether each round first recombines on the cores of its population, and then on the graph.
    start
        Where fresh partitions come from: "single nodes", "random groups", or the "MST" of MSTSampling.
    crossover, mutation, local_search
        The chance that a child gets each of these.
    anneal, spread
        As in LocalSearchRepair.
    patience
        The generations without a gain that end one run of the algorithm.
    repeats
        Whether the stages start again, with a new population and the same front, until a time limit.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from moeabip import detect
    >>> plan = detect([[1, 1, 0], [0, 1, 1]]).plan
    >>> [stage.name for stage in plan.stages]
    ['start', 'enumerate']
    >>> detect([[1, 1, 0], [0, 1, 1]], preset=replace(plan, anneal=0)).plan.anneal
    0.0
    """

    preset: str
    size: int
    stages: tuple[Stage, ...]
    reductions: str = "none"
    on_cores: bool = False
    start: str = "single nodes"
    crossover: float = 0.9
    mutation: float = 0.5
    local_search: float = 1.0
    anneal: float = 0.0
    spread: float = 1.0
    patience: int = 1
    repeats: bool = False

    def __post_init__(self) -> None:
        check_choice("preset", self.preset, PRESETS)
        check_choice("reductions", self.reductions, ("none", "exact", "approximate"))
        check_choice("start", self.start, ("single nodes", "random groups", "MST"))
        stages = tuple(self.stages) if isinstance(self.stages, tuple | list) else ()
        if not stages or not all(isinstance(stage, Stage) for stage in stages):
            raise InputError(f"stages is {self.stages!r}; give a list of one or more Stages.")
        vars(self).update({name: check_count(name, getattr(self, name)) for name in ("size", "patience")})
        vars(self).update({name: check_share(name, getattr(self, name)) for name in _SHARES})
        vars(self).update(stages=stages, on_cores=bool(self.on_cores), repeats=bool(self.repeats))

    def __str__(self) -> str:
        settings = [f"{name.replace('_', ' ')} {getattr(self, name):g}" for name in (*_SHARES, "patience")]
        where = "on cores and on the graph" if self.on_cores else "on the graph"
        lines = [
            f"Plan of the {self.preset} preset, for size {self.size:,} (reductions: {self.reductions}).",
            f"It starts from {self.start.replace('MST', 'the MST')}, and searches {where}.",
            f"Children: {', '.join(settings)}.",
            "",
            f"{'Stage':<10}{'Population':>11}{'Budget':>9}{'Rounds':>8}  Purpose",
        ]
        for stage in self.stages:
            budget = f"{stage.work / self.size:,.0f}" if stage.work else "-"
            lines.append(
                f"{stage.name:<10}{stage.population:>11}{budget:>9}{stage.rounds:>8}  {PURPOSES[stage.name]}"
            )
        return "\n".join(
            [
                *lines,
                "",
                "A budget counts partitions of this size; a stage without one draws on the next.",
                "So many rounds without a gain end a stage.",
                *["With a time limit, the stages start again until it is reached."] * self.repeats,
            ]
        )


def plan_from(record: dict[str, Any]) -> Plan:
    """The Plan that `dataclasses.asdict` gave this record for."""
    options: dict[str, Any] = {**record, "stages": [Stage(**stage) for stage in record["stages"]]}
    return Plan(**options)
