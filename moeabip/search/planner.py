"""The only place that chooses what a search does: from the graph's size, the objectives and the preset.

Work is counted in edge visits and never in seconds, so that a seed repeats.
"""

from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from moeabip._utils.errors import InputError
from moeabip.graph.views import has_several_views
from moeabip.problems.criteria import Criteria
from moeabip.problems.space import Space
from moeabip.results.plan import Plan, Stage
from moeabip.search import paper
from moeabip.search.evolution import GENERATION_COST, generation_cost


class Preset(NamedTuple):
    """How hard a search tries.

    Attributes
    ----------
    effort, children : the budget is `effort` on a graph of the usual size, and `children` times the size
    besides.
    fewest, most : the bounds on a population.
    patience, rounds : the most idle generations in a run of the algorithm, and idle rounds in the climb.
    tolerance, front_tolerance : the least gain in Q that can count, at the peak and along the front.
    anneal : the share of children that are annealed.
    enumerated, polished : up to so many nodes every partition is tried, or random changes of the front.
    growth : the effort grows with this power of the size, so a small graph is searched harder but not longer.
    run_share : the share of the budget for one run. Short runs make good use of any time limit.
    repeats : as in Plan.
    """

    effort: float
    children: int
    fewest: int
    most: int
    patience: int
    rounds: int
    tolerance: float
    front_tolerance: float
    anneal: float
    enumerated: int
    polished: int
    growth: float = 1 / 16
    run_share: float = 0.06
    repeats: bool = False


PRESETS = {
    "fast": Preset(4e5, 2, 2, 8, 3, 1, 1e-4, 1e-3, 0.15, 0, 0, growth=1 / 3),
    "default": Preset(1.85e7, 80, 8, 24, 6, 4, 1e-6, 2e-4, 0.4, 10, 32),
    "thorough": Preset(5e8, 1500, 16, 32, 20, 10, 1e-8, 1e-5, 0.3, 10, 200, run_share=0.008, repeats=True),
}
_USUAL_SIZE = 100_000
# A front of several scores never stops gaining, so it would spend a whole budget for little.
_SHARE_OF_SEVERAL = 0.5
# A population is this share of the children that the budget pays for.
_POPULATION_SHARE = 0.03
# Random starts, annealing, breeding on the graph and a search along the front need so many children.
_AFFORDS_MORE = 40
# With so many, the search along the front goes on after a round without a gain.
_AFFORDS_RETRIES = 2000
# With fewer children than this, idle generations and rounds are too dear for a preset's whole patience.
_AFFORDS_PATIENCE = 1400
# With fewer than this, a round must gain more than the preset's tolerance, in proportion to its cost.
_AFFORDS_PRECISION = 20_000
_LEAST_PATIENCE = 3
# The parts of a graph together get this share of its budget, since each is searched for its peak alone.
_SHARE_OF_PARTS = 1 / 3
# But a part keeps this much of the budget that it would have alone.
_LEAST_FOR_PART = 20 * GENERATION_COST
# Rules of thumb would spoil the exact fronts of small graphs, and save little there.
SMALL_EDGES = 20_000
# Twelve nodes have up to four million partitions.
_MOST_ENUMERATED = 12
# The share of the budget that is spent on the peak, with one score and with several.
_PEAK_SHARE, _PEAK_SHARE_OF_SEVERAL = 0.88, 0.45
# A run may always spend pymoo's own cost of two generations, or on a small graph none would breed.
_SHORTEST_RUN = 2 * GENERATION_COST
# Nulls are noise, where annealing gains most. Their Q varies by far more than this tolerance.
_NULL_ANNEAL, _NULL_TOLERANCE = 0.7, 1e-4


class Asked(NamedTuple):
    """What the caller has fixed: `coarsening` gives `has_matcher`, and `on_cores` unless it is "auto".

    `groups_of` is the layer whose groups `objectives="auto"` asks for. If the graph is one of many parts
    that are searched in turn, `share` is its share of their edges.
    """

    preset: str
    on_cores: bool | None = None
    has_matcher: bool = False
    has_own_algorithm: bool = False
    max_per_k: int | None = None
    groups_of: str | None = None
    share: float | None = None


def reductions_for(n_edges: int, asked: Asked) -> str:
    """The first choice, since the rest of the plan is for the reduced graph."""
    if asked.preset == "paper" or asked.has_own_algorithm:
        # Their operators expect a gene for each vertex.
        return "none"
    return "approximate" if n_edges > SMALL_EDGES else "exact"


def make_plan(space: Space, asked: Asked) -> Plan:
    """The plan for a space that has had its `reductions_for`."""
    criteria, size = space.criteria, space.cost
    if asked.preset == "paper":
        if not criteria.is_connected:
            raise InputError(
                "The paper preset has only the locus genome, whose communities are connected; "
                "for k, layer, 'auto' or the genome of labels choose another preset."
            )
        stage = Stage("published", population=paper.PAPER_POPULATION, rounds=paper.PAPER_GENERATIONS)
        return Plan(
            "paper", size, (stage,), start="MST", crossover=paper.PAPER_CROSSOVER, mutation=1, local_search=0
        )
    if asked.preset == "restarts":
        return _without_evolution(make_plan(space, asked._replace(preset="default", on_cores=False)))
    preset = PRESETS[asked.preset]
    work = _budget(preset, size)
    if asked.share is not None:
        shared = _budget(preset, size / asked.share) * asked.share * _SHARE_OF_PARTS
        work = max(shared, min(work, _LEAST_FOR_PART))
    if criteria.has_peak and criteria.is_score.sum() > 1 and not criteria.is_blind:
        work *= _SHARE_OF_SEVERAL
    stages = _up_to_a_peak(space, asked, work) if criteria.has_peak else _side_by_side(preset, work)
    # Side by side, rows would also be divided by the views that they lack, and by a view of noise.
    stages += (Stage("divide"),) if asked.groups_of and not has_several_views(criteria.graph) else ()
    is_ample = work >= _AFFORDS_MORE * size
    return Plan(
        asked.preset,
        size,
        stages,
        reductions_for(criteria.graph.n_edges, asked),
        # A user's operators may expect a gene for each vertex, and without a peak the members share few
        # cores.
        criteria.has_peak and not asked.has_own_algorithm if asked.on_cores is None else asked.on_cores,
        start="random groups" if is_ample and _recovers_from_any_start(criteria) else "single nodes",
        # Without gains, local search seldom recovers from a large change, and progress is slow.
        crossover=0.3 if criteria.is_blind else 0.9,
        mutation=0.2 if criteria.is_blind else 0.3,
        patience=3 * preset.patience
        if criteria.is_blind
        else _afforded(preset.patience, _LEAST_PATIENCE, work / size),
        anneal=preset.anneal if is_ample else 0.0,
        # Where the front keeps one partition for each k, most children should aim at that one.
        spread=0.2 if asked.max_per_k == 1 else 1.0,
        repeats=preset.repeats and Stage("enumerate") not in stages,
    )


def _budget(preset: Preset, size: float) -> float:
    return float(preset.effort * (size / _USUAL_SIZE) ** preset.growth + preset.children * size)


def _afforded(most: int, fewest: int, children: float) -> int:
    """How often a search may try in vain."""
    return max(fewest, int(most * min(1, children / _AFFORDS_PATIENCE)))


def _recovers_from_any_start(criteria: Criteria) -> bool:
    """Whether every child gets a whole Leiden pass on the one score.

    Of several, a child may follow one such as persistence, which holds random groups together.
    """
    is_direct = not criteria.is_blind and not any(form.has_profiles for form in criteria.forms)
    return is_direct and int(criteria.is_score.sum()) == 1


def _without_evolution(plan: Plan) -> Plan:
    """The control: the same local search and merges, in runs of one generation, which breed nothing."""
    stages = tuple(replace(stage, round_work=0, rounds=1) for stage in plan.stages)
    return replace(plan, preset="restarts", stages=stages, crossover=0, mutation=0, repeats=True)


def _up_to_a_peak(space: Space, asked: Asked, work: float) -> tuple[Stage, ...]:
    """The best score comes first, since a population spread over every k has one member at the top."""
    criteria, preset, children = space.criteria, PRESETS[asked.preset], work / space.cost
    n_scores, is_k_free = int(criteria.is_score.sum()), criteria.limits.n_communities == 0
    population = int(np.clip(_POPULATION_SHARE * children, preset.fewest, preset.most))
    uses_links = any(form.uses_links for form in compress(criteria.forms, criteria.is_score))
    # A lone score that ignores the links only rises with k, so all that it needs is found along the front.
    has_no_top = n_scores == 1 and not uses_links
    has_one_peak = n_scores == 1 and uses_links and not criteria.is_blind
    peak = work * (_PEAK_SHARE if has_one_peak else _PEAK_SHARE_OF_SEVERAL)
    one_run = max(work * preset.run_share, _SHORTEST_RUN)
    has_front = (n_scores > 1 and asked.max_per_k != 1) or (
        is_k_free and criteria.is_score.tolist() != [True]
    )
    is_tiny = criteria.is_connected and space.n_nodes <= preset.enumerated
    # A run of one generation breeds nothing, and on a hard graph it is crossover that gets further.
    breeding = 2 * generation_cost(space, population) if children >= _AFFORDS_MORE else 0
    rounds = preset.rounds if n_scores == 1 else 1
    tolerance = preset.tolerance
    if has_one_peak:
        rounds = _afforded(rounds, 1, children)
        tolerance = min(tolerance * max(1, _AFFORDS_PRECISION / children), preset.front_tolerance)
    climb = Stage("climb", peak, max(one_run, breeding), population, rounds, tolerance)
    # Below one peak, a wide population fills the front in a few generations. Other fronts need many.
    members = int(np.clip(one_run / space.cost, 2, 2 * preset.most)) if has_one_peak else preset.most
    merges = not is_tiny and has_front and is_k_free
    # Without k among the objectives no merges fill the front, so all of it has to be bred.
    is_bred = n_scores > 1 and bool(criteria.is_score.all())
    spread = Stage(
        "spread",
        work - peak + is_bred * preset.effort / 2,
        max((work - peak) / 2, _SHORTEST_RUN, 3 * generation_cost(space, members) if has_no_top else 0),
        members,
        preset.rounds if criteria.is_blind or is_bred or children >= _AFFORDS_RETRIES else 1,
        preset.front_tolerance,
    )
    wanted = [
        (Stage("scales", population=population), criteria.is_blind),
        (Stage("levels", 0, one_run, population, tolerance=preset.tolerance), asked.has_matcher),
        (Stage("start", population=population), True),
        (Stage("enumerate"), is_tiny),
        # So that a search that is stopped during its long climb has a whole front.
        (Stage("merge"), merges and has_one_peak and children >= _AFFORDS_MORE),
        (climb, not is_tiny),
        (Stage("merge"), merges),
        (spread, not is_tiny and has_front and (children >= _AFFORDS_MORE or not has_one_peak)),
        (
            Stage("polish", rounds=3),
            not is_tiny and criteria.is_connected and space.n_nodes <= preset.polished,
        ),
    ]
    return tuple(stage for stage, is_wanted in wanted if is_wanted)


def _side_by_side(preset: Preset, work: float) -> tuple[Stage, ...]:
    """Scores without a peak grow with k, so all k are searched together."""
    refine = Stage("refine", 0, work / 10, min(2 * preset.most, 20), tolerance=preset.front_tolerance)
    return Stage("counts", preset.effort / 4), Stage("derive", work), refine, Stage("fill")


def check_fits(plan: Plan, space: Space, asked: Asked) -> Plan:
    """A user's own plan, if its stages can run on this problem, and do what was asked."""
    criteria, names = space.criteria, [stage.name for stage in plan.stages]
    unfit = {
        "enumerate": not criteria.is_connected or space.n_nodes > _MOST_ENUMERATED,
        "published": not criteria.is_connected,
    }
    unfit |= dict.fromkeys(("counts", "derive", "refine", "fill"), criteria.has_peak)
    unfit |= dict.fromkeys(("start", "climb", "merge", "spread"), not criteria.has_peak)
    if wrong := [name for name in names if unfit.get(name)]:
        raise InputError(
            f"The plan's stage {wrong[0]!r} does not suit this problem; change the plan of a search "
            "with the same objectives and constraints on a graph of about this size."
        )
    first = next((name for name in names if name not in ("scales", "levels")), names[-1])
    if first not in ("start", "climb", "counts", "published", "enumerate"):
        raise InputError(f"The plan's stage {first!r} needs partitions to work on; add 'start' or 'counts'.")
    is_published = "published" in names
    if is_published and (plan.local_search or plan.start != "MST"):
        raise InputError("The stage 'published' has the MST start and no local search; change another plan.")
    uses_levels = asked.has_matcher if is_published or "counts" in names else "levels" in names
    if uses_levels != asked.has_matcher or not (is_published or asked.on_cores in (None, plan.on_cores)):
        raise InputError("The plan was made for another coarsening; give the one that its search had.")
    return plan


def null_plan(space: Space, preset: str) -> Plan:
    """The highest Q alone, for the many graphs of a significance test."""
    plan, chosen = make_plan(space, Asked(preset)), PRESETS[preset]
    # On a small graph pymoo costs as much as the children, and many starts and their cores get as far sooner.
    breeds = chosen.most * space.cost > 2 * _SHORTEST_RUN
    population = chosen.fewest if breeds else chosen.most
    two_generations = 2 * generation_cost(space, population)
    work = sum(stage.work for stage in plan.stages) + two_generations
    one_run, rounds = two_generations if breeds else 0, max(1, chosen.rounds // 3)
    climb = Stage("climb", work, one_run, population, rounds, tolerance=_NULL_TOLERANCE)
    return replace(plan, stages=(climb,), anneal=_NULL_ANNEAL, patience=2, repeats=False)
