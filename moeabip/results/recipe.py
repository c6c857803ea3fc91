"""The options with which a result's graph was read, as its settings hold them."""

import sys
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from moeabip.graph.base import BaseGraph, recipe_of


def recipe_setting(graph: BaseGraph) -> dict[str, Any]:
    return {"recipe": _plain(recipe_of(graph))}


def _plain(value: Any) -> Any:
    """As JSON would give it back, so that a loaded result has the same settings."""
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_plain(each) for each in value]
    return str(value)


def is_recipe(value: Any) -> bool:
    """Unknown options pass, since a later release may add some."""
    return isinstance(value, dict) and all(_is_option(name, each) for name, each in value.items())


def _is_weight(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value <= sys.float_info.max


def _is_option(name: str, value: Any) -> bool:
    if name == "values":
        return isinstance(value, dict) and all(map(_is_weight, value.values()))
    if name in ("separator", "split"):
        return type(value) is str
    parts = value if type(value) is list else [value]
    return all(type(each) in (str, int, bool) or _is_weight(each) for each in parts)
