"""Many runs: every instance of a folder, by every method and seed."""

from mcdm_wsm.batch.driver import run_batch
from mcdm_wsm.batch.table import compare, read_runs

__all__ = ["compare", "read_runs", "run_batch"]
