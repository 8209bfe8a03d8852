"""The timed side of the benchmarks: each contender runs alone in a process, some in a peer's
environment, where this package is not installed."""
