"""Run every Python block, and every gifi command, in the README and the manual.

Each page runs in a new folder that holds the bundled data as survey.sav and survey.csv. With --pictures, the
figures that the examples save replace those in docs/pictures.
"""

import contextlib
import io
import re
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

import matplotlib

import gifi
from gifi.cli import main
from gifi.io.writing import write_rows

DOCS = Path(__file__).resolve().parent


def run_page(page: Path) -> int:
    names, count = {"__name__": "example"}, 0
    for name in ("survey.sav", "survey.csv"):
        write_rows(name, [gifi.datasets.anes96(labels=True)])
    for language, title, code in re.findall(
        r"^```(\w+)\n(?:\* (\S+\.sps)\.\n)?(.*?)^```", page.read_text(), re.M | re.S
    ):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
            count += 1
        elif title:
            Path(title).write_text(code)
        for line in code.splitlines() if language == "sh" else ():
            if line.startswith("gifi ") and main(shlex.split(line, comments=True)[1:]):
                raise SystemExit(f"{page.name}: this failed: {line}")
            count += line.startswith("gifi ")
    return count


if __name__ == "__main__":
    matplotlib.use("agg")
    for page in [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            with contextlib.redirect_stdout(io.StringIO()):
                count = run_page(page)
            for picture in Path().glob("*.png") if "--pictures" in sys.argv else ():
                shutil.copy(picture, DOCS / "pictures")
        print(f"{page.name}: {count} examples ran")
