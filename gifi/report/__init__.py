"""One self-contained HTML page for any results."""

from gifi.report.page import write_report
from gifi.report.sections import Drawing, Section

__all__ = ["Drawing", "Section", "write_report"]
