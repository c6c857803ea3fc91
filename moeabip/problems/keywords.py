"""The keywords of pymoo's Problem that a CommunityProblem passes on."""

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from moeabip._compiled import Array
from moeabip._utils.errors import InputError

BOUNDS = ("xl", "xu")
_OF_GENOME = ("n_var", "vars")
_OF_EVALUATION = ("n_obj", "n_ieq_constr", "n_eq_constr")
_KNOWN = [name for name in inspect.signature(Problem).parameters if name != "kwargs"]


def pymoo_keywords(given: Mapping[str, Any], own: Mapping[str, Any], is_as_listed: bool) -> dict[str, Any]:
    """The problem's `own` keywords with those that the user has `given`.

    Only a subclass with its own `_evaluate` may change the numbers of objectives and constraints.
    """
    for name, value in given.items():
        # pymoo would keep a misspelt keyword as data, without a word.
        if name not in _KNOWN:
            raise InputError(
                f"A Problem has no option {name!r}; correct it. Besides its own, it takes pymoo's "
                f"{', '.join(each for each in _KNOWN if each not in _OF_GENOME + _OF_EVALUATION)}."
            )
        is_fixed = name in _OF_GENOME or (is_as_listed and name in _OF_EVALUATION)
        if is_fixed and value != own.get(name):
            raise InputError(f"{name} follows from the graph, objectives and constraints; leave it out.")
    # pymoo ignores a runner unless the problem is elementwise.
    keywords = {**own, "elementwise": "elementwise_runner" in given, **given}
    lower, upper = (_bound(name, given.get(name), own[name], own["xu"]) for name in BOUNDS)
    if (np.ceil(lower) > upper).any():
        raise InputError("Some gene has no whole number between xl and xu; widen its bounds.")
    return keywords | {"xl": lower, "xu": upper}


def _bound(name: str, value: Any, default: Any, highest: Array) -> Array:
    """A bound for each gene, within the values that the gene can take. None stands for the default."""
    if value is None:
        return np.full(highest.shape, default, np.float64)
    try:
        bounds = np.broadcast_to(np.asarray(value, np.float64), highest.shape)
    except (TypeError, ValueError):
        bounds = np.array(np.nan)
    if np.isnan(bounds).any():
        raise InputError(
            f"{name} does not fit; give one number, or one for each of the {len(highest)} genes."
        )
    return bounds.clip(0, highest)
