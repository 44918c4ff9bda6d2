"""The commands and their flags."""

import argparse
from typing import Any, NoReturn

from gifi.version import __version__

_EXAMPLES = {
    "": """gifi demo
gifi catpca survey.sav --dimensions 2 --report report.html
gifi compare survey.csv --columns q1:q20
gifi run analysis.sps --data survey.sav""",
    "demo": "gifi demo --report election.html",
    "catpca": """gifi catpca survey.csv --columns q1:q20 --missing-codes 9,99 --rotation varimax
gifi catpca survey.csv --level ordinal --level region=nominal --bootstrap 1000
gifi catpca survey.sav --level penalized --lam auto --dimensions auto --scores scored.sav
gifi catpca survey.xlsx --order "poor,fair,good" --report report.html""",
    "mca": "gifi mca survey.sav --columns region,sector,vote --report report.html",
    "catreg": """gifi catreg survey.csv --outcome income --columns age,education,sector
gifi catreg survey.csv --outcome income --lasso auto --rule one_se""",
    "overals": "gifi overals survey.sav --set age,education --set q1:q5 --starts 10",
    "compare": """gifi compare survey.csv --columns q1:q20 --dimensions 3
gifi compare survey.csv --outcome income""",
    "score": "gifi score model.json next_wave.csv --scores scored.csv",
    "run": """gifi run analysis.sps --data survey.sav --report report.html
gifi run analysis.sps --python > analysis.py""",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}\nSee '{self.prog} --help'.\n")


def _or_auto(kind: type) -> Any:
    def convert(text: str) -> Any:
        return text if text == "auto" else kind(text)

    convert.__name__ = "number or 'auto'"
    return convert


def _help(name: str, description: str) -> dict[str, Any]:
    epilog = "examples:\n" + "".join(f"  {line}\n" for line in _EXAMPLES[name].splitlines())
    return {
        "description": description,
        "epilog": epilog,
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }


def _reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file").add_argument
    add(
        "--missing-codes",
        action="append",
        metavar="[COLS=]9,99",
        help="values that mean missing; write =-9 for a negative one",
    )
    add("--order", action="append", metavar="[COLS=]LOW,...,HIGH", help="the order of text answers")
    add("--encoding", help="such as utf-8 or cp1250")
    add("--delimiter", help="such as ';' or tab")
    add("--decimal", choices=(".", ","), metavar="SIGN", help="the decimal sign: . or ,")
    add("--header-row", type=int, metavar="N", help="the row with the column names; 0 for none")
    add("--sheet", help="an Excel sheet's name or number")
    add("--stream", action=argparse.BooleanOptionalAction, help="read in chunks (default: if the file is large)")


def _output(parser: argparse.ArgumentParser, model: bool = False) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the results as JSON")
    add("--show", action="append", metavar="TITLE", help="print this table in full; 'all' for every one")
    add("--report", metavar="FILE.html", help="write a page with tables, figures and a methods paragraph")
    add("--tables", metavar="FILE.xlsx", help="write the tables to Excel")
    if model:
        add("--scores", metavar="FILE", help="write the rows with their scores: .csv, .tsv, .sav, .xlsx or .parquet")
        add("--model", metavar="FILE.json", help="save the model, for 'gifi score'")


def _analysis(commands: Any, name: str, description: str) -> Any:
    """A command that analyses a file. Returns the function that adds its own flags."""
    parser = commands.add_parser(name, help=description, **_help(name, description + ". COLS is a,b,c or first:last."))
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, .sav, .zsav, .dta, .xlsx, Parquet, or a folder")
    add = parser.add_argument_group("analysis").add_argument
    if name != "overals":
        add("--columns", metavar="COLS", help="default: all but identifiers, dates, free text and constants")
        add("--exclude", metavar="COLS", help="columns to leave out")
    if name != "mca":
        levels = "nominal, ordinal, numerical, spline_ordinal, spline_nominal, penalized, penalized_nominal"
        add(
            "--level",
            action="append",
            metavar="[COLS=]LEVEL",
            help=levels + ("" if name == "catreg" else ", multiple_nominal"),
        )
    if name != "catreg":
        automatic = name in ("catpca", "mca")
        add(
            "--dimensions",
            type=_or_auto(int) if automatic else int,
            metavar="N",
            help="default 2" + "; auto runs a parallel analysis" * automatic,
        )
    add("--weights", metavar="COL", help="the column of case weights")
    add("--missing", action="append", metavar="[COLS=]HOW", help="passive, mode, category, random or listwise")
    add(
        "--discretize",
        action="append",
        metavar="[COLS=]HOW",
        help="normal:7, uniform:7, intervals:WIDTH, ranking or multiplying",
    )
    add("--seed", type=int, default=0, metavar="N", help="default 0")
    add("--tol", type=float, metavar="X", help="default 1e-8")
    add("--max-iter", type=int, metavar="N", help="default 1000")
    add("--threads", type=int, metavar="N", help="default: every core")
    if name in ("catpca", "mca", "overals"):
        add("--starts", type=int, metavar="N", help="the number of starts; all but the first are random")
    if name in ("catpca", "mca"):
        add("--supplementary", metavar="COLS", help="variables that do not shape the solution")
        add("--variable-weights", action="append", metavar="COLS=X")
        add(
            "--normalization",
            metavar="HOW",
            help="variable_principal, object_principal, symmetrical, independent, or a number",
        )
    if name in ("catpca", "mca", "catreg"):
        add("--bootstrap", type=int, nargs="?", const=1000, metavar="N", help="intervals from N resamples (1000)")
        add("--clusters", metavar="COL", help="the bootstrap draws whole clusters")
        add("--strata", metavar="COL", help="the bootstrap draws within strata")
        add(
            "--weight-type",
            choices=("sampling", "frequency"),
            default="sampling",
            help="what the weights are, for resampling",
        )
        add("--jobs", type=int, metavar="N", help="processes for resampling")
    if name in ("catpca", "catreg", "overals"):
        tunes = name != "overals"
        add(
            "--lam",
            type=_or_auto(float) if tunes else float,
            metavar="X",
            help="the penalty of the penalized levels (1)" + "; auto chooses it" * tunes,
        )
    if name in ("catpca", "catreg"):
        add("--rule", choices=("best", "one_se"), default="best", help="how auto chooses a penalty")
    if name in ("catpca", "catreg", "compare"):
        add(
            "--cv",
            type=int,
            metavar="K",
            help="the number of folds (5)" + "; gives the prediction error" * (name == "catreg"),
        )
    _reading(parser)
    _output(parser, model=name != "compare")
    return add


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="gifi", **_help("", "Optimal scaling of categorical data."))
    parser.add_argument("--version", action="version", version=f"gifi {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def plain(name: str, description: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=description, **_help(name, description + "."))

    _output(plain("demo", "Compare levels, fit, and write gifi-demo.html, on a bundled election survey"))
    add = _analysis(commands, "catpca", "Principal components of optimally scaled variables")
    add("--rotation", choices=("varimax", "quartimax", "equamax", "promax", "oblimin"))
    _analysis(commands, "mca", "Multiple correspondence analysis")
    add = _analysis(commands, "catreg", "Regression with optimal scaling")
    add("--outcome", required=True, metavar="COL")
    add("--outcome-level", metavar="LEVEL")
    add("--lasso", type=_or_auto(float), metavar="X", help="a penalty, or auto")
    add("--ridge", type=_or_auto(float), metavar="X", help="a penalty, or auto")
    add("--sign-search", action="store_true", help="search the signs of the monotone predictors")
    add = _analysis(commands, "overals", "Canonical analysis of two or more sets of variables")
    add("--set", action="append", required=True, dest="sets", metavar="COLS", help="once for each set")
    add = _analysis(commands, "compare", "Find the scaling level that the data support")
    add("--outcome", metavar="COL", help="compare in a regression on this column")
    add("--candidates", metavar="LEVEL,...", help="from the simplest to the freest")

    score = plain("score", "Score a new file with a saved model")
    score.add_argument("paths", nargs="+", metavar="[MODEL] FILE")
    score.add_argument("--model", metavar="FILE.json", help="the saved model, if it is not given before the file")
    score.add_argument("--scores", metavar="FILE", help="where to write the rows (default: CSV on standard output)")
    score.add_argument("--json", action="store_true", help="print the scores as JSON")
    _reading(score)

    run = plain("run", "Run an SPSS syntax file")
    run.add_argument("file", metavar="FILE.sps")
    run.add_argument("--data", metavar="FILE", help="the data, in place of the syntax's first GET FILE")
    run.add_argument("--python", action="store_true", help="print the equivalent Python, and write no file")
    run.add_argument("--encoding", help="of the syntax file")
    _output(run)
    return parser
