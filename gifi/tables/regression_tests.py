"""The tests in CATREG's summary: those that allow for the fitted transformations, and the classical ones."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import scipy

from gifi.engine.correlations import tolerances
from gifi.engine.score_tests import MOST_CONTRASTS
from gifi.solutions import RegressionSolution
from gifi.support.arrays import Floats
from gifi.tables.summary import Table

#: Stands in for no unexplained variance at all, by which a test would divide.
LEAST_UNEXPLAINED = 1e-16

_SCORE_TESTS = (
    "Sig. is that of the Score Tests, which allow for the fitted transformations: report it with their statistic and "
    "df. It is blank for a predictor that the others determine, and where the predictors' levels have more "
    f"parameters than the cases allow, or over {MOST_CONTRASTS:,}. F and Std. Error take the transformations as "
    "given; gifi.bootstrap refits them. The classical tables have the p-values of F, which are too small."
)
_SAMPLING_WEIGHTS = (
    "The case weights count as sampling weights: each row is one respondent, and the ANOVA has their effective "
    "number. If a row stands for several respondents, set weight_type='frequency'."
)
_IN_CHUNKS = (
    "There are no tests or standard errors, since with sampling weights they need the rows, and these were read in "
    "chunks. Fit a frame; or if a row stands for several respondents, set weight_type='frequency'."
)
_CLASSICAL = (
    "This model was fitted by gifi 0.1.0, and has the classical tests only. They take the transformations as given "
    "and any weights as frequencies, and so find too much. Fit it again for tests that hold their size."
)
_EVEN_VARIANCE = (
    "The data were read in chunks, so the tests take the residual variance as even. Fit a frame to have that checked."
)
_PAIRWISE = "There are no tests or standard errors, since each pair has its own rows. gifi.bootstrap gives intervals."
NOTES = (_SCORE_TESTS, _PAIRWISE, _EVEN_VARIANCE, _SAMPLING_WEIGHTS, _IN_CHUNKS, _CLASSICAL)
METHOD = " P-values came from score tests over all the transformations that the scaling levels admit."


def classical(solution: RegressionSolution) -> RegressionSolution:
    """The same solution, with the classical tests in place of its own."""
    return replace(solution, effective_cases=None, saved_inference=None)


def cases_of(solution: RegressionSolution) -> float:
    """The number of cases that the main tables count. NaN if it is unknown."""
    return solution.variables.total if solution.effective_cases is None else solution.effective_cases


def residual_degrees(solution: RegressionSolution, n_cases: float) -> float:
    return float(n_cases - 1 - solution.degrees_of_freedom.sum())


def _has_gaps(solution: RegressionSolution) -> bool:
    return bool(solution.variables.passive_weights.any())


def is_least_squares(solution: RegressionSolution, n_cases: float) -> bool:
    """Whether tests make sense: whole rows, no shrinkage, and degrees of freedom to spare."""
    if any(solution.shrinkage) or _has_gaps(solution):
        return False
    return residual_degrees(solution, n_cases) > 0 and bool(solution.degrees_of_freedom.any())


def _is_tested(solution: RegressionSolution) -> bool:
    return solution.effective_cases is not None and is_least_squares(solution, solution.effective_cases)


def tables(solution: RegressionSolution) -> dict[str, Table]:
    classical_tables: dict[str, Table] = {}
    total = solution.variables.total
    if is_least_squares(solution, total):
        classical_tables["ANOVA"] = partial(_classical_anova, solution, total)
    classical_tables["Coefficients"] = partial(_classical_coefficients, solution)
    if solution.effective_cases is None:
        return classical_tables

    own: dict[str, Table] = {"Coefficients": partial(_coefficients, solution, None, np.nan)}
    if _is_tested(solution):
        own = {
            "ANOVA": partial(_anova, solution),
            "Coefficients": partial(_tested_coefficients, solution),
            "Score Tests": partial(_score_tests, solution),
        }
    if "ANOVA" in classical_tables:
        own |= {f"Classical {title}": table for title, table in classical_tables.items()}
    return own


def notes(solution: RegressionSolution) -> list[str]:
    if solution.effective_cases is None:
        return [_CLASSICAL]
    if _has_gaps(solution):
        return [_PAIRWISE]
    if np.isnan(solution.effective_cases):
        return [_IN_CHUNKS]
    if not _is_tested(solution):
        return []
    if solution.data is not None and not solution.has_rows:
        return [_SCORE_TESTS, _EVEN_VARIANCE]
    if solution.effective_cases == solution.variables.total:
        return [_SCORE_TESTS]
    return [_SCORE_TESTS, _SAMPLING_WEIGHTS]


def method_sentence(solution: RegressionSolution) -> str:
    return METHOD if _is_tested(solution) else ""


def _unexplained(solution: RegressionSolution) -> float:
    return max(1 - solution.r_squared, LEAST_UNEXPLAINED)


def _classical_anova(solution: RegressionSolution, n_cases: float) -> pd.DataFrame:
    degrees = np.array([solution.degrees_of_freedom.sum(), residual_degrees(solution, n_cases)])
    squares = n_cases * np.array([solution.r_squared, _unexplained(solution)])
    mean_squares = squares / degrees
    f = mean_squares[0] / mean_squares[1]
    columns = {
        "Sum of Squares": [*squares, n_cases],
        "df": [*degrees, n_cases - 1],
        "Mean Square": [*mean_squares, np.nan],
        "F": [f, np.nan, np.nan],
        "Sig.": [scipy.special.fdtrc(*degrees, f), np.nan, np.nan],
    }
    return pd.DataFrame(columns, ["Regression", "Residual", "Total"])


def _anova(solution: RegressionSolution) -> pd.DataFrame:
    table = _classical_anova(solution, cases_of(solution))
    table.loc["Regression", "Sig."] = _score_tests(solution)["Sig."].iloc[-1]
    return table


def _score_tests(solution: RegressionSolution) -> pd.DataFrame:
    assert solution.inference is not None
    tests = solution.inference.tests
    columns = {
        "Statistic": tests.statistics,
        "df": tests.degrees,
        "Residual df": tests.residual_degrees,
        "Sig.": tests.p_values,
    }
    table = pd.DataFrame(columns, [*solution.variables.titles[:-1], "Whole Model"], copy=True)
    # A fixed sign can keep a predictor out of the model, and an effect in the other direction is not the model's.
    table.iloc[np.flatnonzero(solution.coefficients == 0)] = np.nan
    return table


def _coefficients(solution: RegressionSolution, errors: Floats | None, n_cases: float) -> pd.DataFrame:
    beta = solution.coefficients
    table = pd.DataFrame({"Beta": beta, "df": solution.degrees_of_freedom}, solution.variables.titles[:-1])
    if errors is None:
        return table
    table.insert(1, "Std. Error", errors.copy())
    if residual_degrees(solution, n_cases) > 0:
        squared_t = (beta / np.where(errors > 0, errors, np.nan)) ** 2
        table["F"] = squared_t / np.maximum(solution.degrees_of_freedom, 1)
    return table


def _tested_coefficients(solution: RegressionSolution) -> pd.DataFrame:
    assert solution.inference is not None
    n_cases = cases_of(solution)
    errors = _least_squares_errors(solution, n_cases)
    if errors is not None and solution.inference.standard_errors is not None:
        errors = np.where(np.isnan(errors), np.nan, solution.inference.standard_errors)
    table = _coefficients(solution, errors, n_cases)
    table["Sig."] = _score_tests(solution)["Sig."].to_numpy()[:-1]
    return table


def _classical_coefficients(solution: RegressionSolution) -> pd.DataFrame:
    total = solution.variables.total
    return _with_f_test(solution, _coefficients(solution, _least_squares_errors(solution, total), total))


def with_bootstrap_errors(solution: RegressionSolution, errors: Floats) -> pd.DataFrame:
    """The coefficients as SPSS prints them, where F is not divided by its degrees of freedom."""
    table = _coefficients(solution, errors, solution.variables.total)
    if "F" in table:
        table["F"] *= np.maximum(solution.degrees_of_freedom, 1)
    return _with_f_test(solution, table)


def _with_f_test(solution: RegressionSolution, table: pd.DataFrame) -> pd.DataFrame:
    if "F" in table:
        degrees = np.maximum(solution.degrees_of_freedom, 1)
        table["Sig."] = scipy.special.fdtrc(degrees, residual_degrees(solution, solution.variables.total), table["F"])
    return table


def _least_squares_errors(solution: RegressionSolution, n_cases: float) -> Floats | None:
    if not is_least_squares(solution, n_cases) or solution.transformed_correlations is None:
        return None
    tolerance = tolerances(solution.transformed_correlations[:-1, :-1])
    variance = _unexplained(solution) / residual_degrees(solution, n_cases)
    return np.sqrt(variance / np.where(tolerance > 0, tolerance, np.nan))
