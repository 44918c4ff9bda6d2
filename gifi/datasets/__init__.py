"""Data to try gifi on."""

from importlib import resources

import pandas as pd

from gifi.io.labels import ColumnLabels, attach

_LEFT_TO_RIGHT = (
    "extremely liberal,liberal,slightly liberal,moderate,slightly conservative,conservative,extremely conservative"
)
_ANES: dict[str, tuple[str, int, str]] = {
    "popul": ("town size", 0, ""),
    "TVnews": ("days of TV news", 0, ""),
    "selfLR": ("own left-right position", 1, _LEFT_TO_RIGHT),
    "ClinLR": ("Clinton's position", 1, _LEFT_TO_RIGHT),
    "DoleLR": ("Dole's position", 1, _LEFT_TO_RIGHT),
    "PID": (
        "party identification",
        0,
        "strong Democrat,weak Democrat,leans Democrat,independent,leans Republican,weak Republican,strong Republican",
    ),
    "age": ("age", 0, ""),
    "educ": ("education", 1, "grades 1-8,some high school,high school,some college,college,master's,PhD"),
    "income": ("household income band", 0, ""),
    "vote": ("expected vote", 0, "Clinton,Dole"),
}


def anes96(labels: bool = False) -> pd.DataFrame:
    """944 respondents of the American National Election Studies 1996, on ten variables.

    The data are in the public domain. This extract comes from the statsmodels package.

    Parameters
    ----------
    labels : bool
        Whether the frame carries variable and value labels, for tables and plots to show.

    Examples
    --------
    >>> import gifi
    >>> gifi.datasets.anes96().shape
    (944, 10)
    """
    with resources.files(__name__).joinpath("anes96.csv").open() as file:
        frame = pd.read_csv(file)
    if not labels:
        return frame
    entries = {
        name: ColumnLabels(label=label, value_labels=[[*pair] for pair in enumerate(texts.split(","), first) if texts])
        for name, (label, first, texts) in _ANES.items()
    }
    return attach(frame, dict(entries.items()), [])
