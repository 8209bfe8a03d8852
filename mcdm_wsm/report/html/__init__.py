"""Reports: one HTML file each, which needs no network."""

from mcdm_wsm.report.html.batch import write_batch
from mcdm_wsm.report.html.front import write_front
from mcdm_wsm.report.html.page import check_target

__all__ = ["check_target", "write_batch", "write_front"]
