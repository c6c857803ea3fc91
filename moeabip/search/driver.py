"""From a problem and a preset to a search, and from round to round of its plan."""

from collections.abc import Callable, Sequence

import numpy as np

from moeabip._compiled import Array
from moeabip.operators import Coarsening
from moeabip.problems.reductions import reduced
from moeabip.problems.space import Space
from moeabip.problems.tally import counting
from moeabip.results.plan import Plan, Stage
from moeabip.search import grouping, stages
from moeabip.search.engines import Engine
from moeabip.search.filling import complete_front
from moeabip.search.paper import published
from moeabip.search.planner import Asked, check_fits, make_plan, reductions_for
from moeabip.search.run import Run
from moeabip.search.search import Search, adopted

_STAGES: dict[str, Callable[[Search, Stage], bool]] = {
    "scales": stages.scales,
    "levels": stages.levels,
    "start": stages.start,
    "climb": stages.climb,
    "merge": stages.merge,
    "spread": stages.spread,
    "polish": stages.polish,
    "enumerate": stages.enumerate_all,
    "counts": grouping.counts,
    "derive": grouping.derive,
    "refine": grouping.refine,
    "fill": grouping.fill,
    "divide": grouping.divide,
    "published": published,
}


def new_search(
    whole: Space,
    asked: Asked,
    own_plan: Plan | None,
    run: Run,
    engine: Engine,
    seed: int,
    matching: Coarsening | None,
) -> Search:
    base = reduced(
        whole, own_plan.reductions if own_plan else reductions_for(whole.criteria.graph.n_edges, asked)
    )
    plan = check_fits(own_plan, base, asked) if own_plan else make_plan(base, asked)
    return Search(whole, base, plan, run, engine, seed, matching, asked.groups_of)


def is_finished(search: Search) -> bool:
    return search.run.is_terminated or search.state.stage == len(search.plan.stages)


def run_round(search: Search) -> None:
    state, stage = search.state, search.plan.stages[search.state.stage]
    search.begin_round()
    with counting(search.run.tally):
        if _STAGES[stage.name](search, stage):
            state.round += 1
        else:
            state.stage, state.round, state.idle = state.stage + 1, 0, 0
    if search.run.is_terminated:
        state.reason = "termination"
        return
    if is_finished(search) and search.plan.repeats and search.run.time_limit < np.inf:
        if search.run.is_out_of_time():
            state.reason = "time limit"
        else:
            search.begin_lap()
    search.run.at_rest(None)


def run_plan(search: Search) -> str:
    """Run all the rounds that are left, and return why the search ended."""
    while not is_finished(search):
        run_round(search)
    return search.state.reason


def start_from(search: Search, partitions: Sequence[Array], as_they_are: bool = True) -> None:
    """Offer labels of the graph's vertices to the front in connected pieces, and climb on from them."""
    if partitions:
        members = [search.whole.criteria.whole.pack(labels) for labels in partitions]
        with counting(search.run.tally):
            search.run.offer_pieces(search.base, members)
            if as_they_are:
                search.run.offer(search.whole, np.array(partitions))
        search.state.elite = adopted(search.base, members)


def wrap_up(search: Search) -> None:
    """Give a search that was cut short the small k that its last stages would have added."""
    if search.run.criteria.is_connected and search.plan.local_search:
        with counting(search.run.tally):
            complete_front(search.run, search.base, 0)
