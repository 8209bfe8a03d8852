"""How large a file may be. Each limit is far above what HiGHS can solve thousands of times."""

LIMITS = {
    "rows": 20_000_000,
    "columns": 20_000_000,
    "nonzeros": 100_000_000,
    # These are the objectives to choose from. `program.check_objectives` limits those chosen.
    "objectives": 100_000,
    # Costs are stored densely, so the two limits above must not be reached together.
    "costs (objectives × columns)": 100_000_000,
    "bytes, unpacked": 2**31,
    # Models pack to a fifth or a twentieth. Far beyond that is padding, slow to skip.
    "times its packed size": 100,
    "levels of JSON nesting": 64,
    "rows of a table": 10_000_000,
}
# Up to this many bytes, a file may unpack to any multiple of its size.
QUICKLY_READ = 2**26


def excess(what: str, count: int) -> str | None:
    """Why `count` is too many of `what`, or None if it is within the limit."""
    if count <= LIMITS[what]:
        return None
    return f"found {count:,} {what}; expected at most {LIMITS[what]:,}"


def size_excess(rows: int, columns: int, objectives: int, nonzeros: int = 0) -> str | None:
    """Why a problem of this size is too large, or None."""
    return (
        excess("rows", rows)
        or excess("columns", columns)
        or excess("objectives", objectives)
        or excess("nonzeros", nonzeros)
        or excess("costs (objectives × columns)", objectives * columns)
    )
