"""A front as an Excel workbook."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from mcdm_wsm.decision.plan import Plan
from mcdm_wsm.errors import InputError
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.report import extras
from mcdm_wsm.report.briefing import Briefing
from mcdm_wsm.report.files import File, check_writable, replacing
from mcdm_wsm.report.workbook.overview import write_summary
from mcdm_wsm.report.workbook.sheet import Sheet
from mcdm_wsm.report.workbook.tables import Tables


def write_workbook(
    record: Record, path: File, plan: int | Plan | None = None, **wording: Any
) -> None:
    """Write the workbook. `wording` holds the further arguments of a `Briefing`."""
    extras.require("xlsxwriter")
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    check_writable(path, "workbook", ".xlsx")
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"the workbook's file is {path}; expected a name that ends in .xlsx")
    briefing = Briefing(record, plan, **wording)
    tables = Tables(briefing) if len(record.points) else None
    with replacing(path) as draft, tempfile.TemporaryDirectory() as scratch:
        # Each finished row goes to a scratch file, so that the cells do not pile up in memory.
        book = Workbook(draft, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        first = Sheet(book, "Summary")
        others = [] if tables is None else tables.write(book)
        write_summary(first, briefing, others)
        try:
            book.close()
        except FileCreateError as error:
            cause = getattr(error.args[0], "strerror", None) or error
            raise OSError(f"cannot write the workbook to {path}: {cause}") from error
