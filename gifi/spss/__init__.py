"""Run SPSS Categories syntax. SPSS's defaults and its rules for data apply here, and only here."""

from gifi.spss import functions, steps
from gifi.spss.output import Output
from gifi.spss.session import run

__all__ = ["Output", "functions", "run", "steps"]
