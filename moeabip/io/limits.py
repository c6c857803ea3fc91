"""Bounds on what a file may make us allocate."""

from dataclasses import dataclass

from moeabip._errors import InputError, check_count


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The largest input that `read` accepts. `max_bytes` counts a file after unpacking."""

    max_vertices: int = 50_000_000
    max_edges: int = 200_000_000
    max_bytes: int = 4_000_000_000

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check_count(name, value)

    def _check(self, unit: str, count: int) -> None:
        """Refuse `count` "vertices", "edges" or "bytes" if that is over the limit."""
        limit = getattr(self, f"max_{unit}")
        if count > limit:
            raise InputError(
                f"The file holds or claims {count:,} {unit}, over the limit of {limit:,}. If that is right, "
                f"raise it with --max-{unit} or limits=Limits(max_{unit}=...)."
            )
