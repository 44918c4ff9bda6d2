"""Fits of permuted data. The scaling starts afresh on every one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from gifi import limits
from gifi.data.sample import RowSample
from gifi.engine import components
from gifi.engine.layout import VariableLayout
from gifi.engine.linear import RankError
from gifi.errors import DataError
from gifi.notices import unconverged_warning, warn
from gifi.resampling.draws import frequencies, permuted_sample
from gifi.resampling.learners import ComponentLearner
from gifi.resampling.one_permuted import Batch, OnePermuted
from gifi.resampling.running import replicated
from gifi.resampling.setup import Setup
from gifi.support.arrays import Floats
from gifi.support.checks import listing
from gifi.support.seeds import Seed, generator

T = TypeVar("T")

# Fits of noise crawl, and their last digits decide nothing. The observed fit stops by the same rule.
_TOLERANCE = 1e-6
_MUCH_IMPUTED = 0.15
# The permutations of one variable go in batches of about so many rows in all. Each batch has a seed of its own.
_BATCH_ROWS = 200_000
#: Statistics closer than this are tied.
TIED = 1e-9


class Fits(NamedTuple):
    """Of one data set; or of many, along a first axis."""

    eigenvalues: Floats
    #: Each variable's variance accounted for.
    variable_fits: Floats


class _Task(NamedTuple):
    n_components: int
    permuted: Sequence[int]
    seed: int
    #: Whether the first eigenvalues stand for the solutions with fewer components too.
    nested: bool = False


class _Refit:
    """Missing values stay where they are. It travels to other processes."""

    def __init__(self, learner: ComponentLearner, layout: VariableLayout, sample: RowSample) -> None:
        stopping = learner.settings.stopping
        self.learner = learner
        self.layout = layout
        self.sample = sample
        self.settings = replace(learner.settings, stopping=stopping._replace(tol=max(stopping.tol, _TOLERANCE)))

    def __call__(self, task: _Task) -> tuple[Fits, bool]:
        layout = self.layout
        sample = permuted_sample(self.sample, list(task.permuted), task.seed)
        provider = self.learner.provider(sample, n_products=100)
        try:
            fit = components.solve(layout, provider, replace(self.settings, n_components=task.n_components))
            _, axes, convergence = fit.components
        except RankError as error:
            if not task.permuted:
                raise
            # Fewer components fit these data perfectly, which counts against the observed fit.
            eigenvalues = np.full(task.n_components, layout.total_weight)
            if task.nested and error.rank:
                eigenvalues[: error.rank] = self(task._replace(n_components=error.rank))[0].eigenvalues
            return Fits(eigenvalues, np.full(layout.n_variables, np.inf)), True
        variable_fits = axes.variable_fit(layout).sum(axis=1) / np.where(layout.multiple, task.n_components, 1)
        return Fits(axes.eigenvalues, variable_fits), convergence.converged


class Permuter:
    """Fits the data as they are, and permuted. It counts the fits that did not converge.

    A ``layout`` stands in for the model's own levels.
    """

    def __init__(
        self,
        setup: Setup,
        weight_type: str,
        random_state: Seed,
        n_jobs: int | None,
        layout: VariableLayout | None = None,
    ) -> None:
        self._refit = _Refit(ComponentLearner(setup), layout or setup.layout(), _by_case(setup.rows(), weight_type))
        self._draws = generator(random_state)
        self._n_jobs = n_jobs
        self._converged: list[bool] = []
        self._setup = setup
        self._on_threads = self._refit.learner.suits_threads(self._refit.sample)

    def observed(self, n_components: int) -> Fits:
        fits, converged = self._refit(_Task(n_components, permuted=(), seed=0))
        self._converged.append(converged)
        return fits

    def permuted(self, n_components: int, variable_lists: Sequence[Sequence[int]], nested: bool = False) -> Fits:
        """A fit for each list of the variables to permute."""
        seeds = self._draws.integers(2**63, size=len(variable_lists)).tolist()
        tasks = [_Task(n_components, variables, seed, nested) for variables, seed in zip(variable_lists, seeds)]
        fits = self._run(self._refit, tasks)
        return Fits(np.array([own.eigenvalues for own in fits]), np.array([own.variable_fits for own in fits]))

    def one_by_one(self, observed: Fits, n_resamples: int) -> tuple[Floats, Floats]:
        """Each variable's fit in its true order, and resamples by variables when it alone is permuted.

        Both are found in the same way, so that a permutation that gives the true table is a tie.
        """
        layout = self._refit.layout
        n_components = observed.eigenvalues.size
        quick = OnePermuted(layout, self._refit.sample, replace(self._refit.settings, n_components=n_components))
        seeds = self._draws.integers(2**63, size=(n_resamples, layout.n_variables))
        served = list(quick.starts)
        others = [j for j in range(layout.n_variables) if j not in quick.starts]
        fits = np.vstack([observed.variable_fits, np.empty(seeds.shape)])

        size = max(_BATCH_ROWS // self._refit.sample.n_rows, 1)
        batches = []
        for j in served:
            batches.append(Batch(j, size=1, seed=None))
            batches += [
                Batch(j, min(size, n_resamples - done), int(seeds[done, j])) for done in range(0, n_resamples, size)
            ]
        if served:
            fits[:, served] = np.concatenate(self._run(quick, batches, size)).reshape(len(served), -1).T
        tasks = [_Task(n_components, [j], seed) for j in others for seed in seeds[:, j].tolist()]
        found = [own.variable_fits[task.permuted[0]] for task, own in zip(tasks, self._run(self._refit, tasks))]
        fits[1:, others] = np.reshape(found, (len(others), n_resamples)).T
        return fits[0], fits[1:]

    def _run(self, function: Callable[[Any], tuple[T, Any]], tasks: Sequence[Any], size: int = 1) -> list[T]:
        """A task is up to ``size`` fits."""
        sample = self._refit.sample
        results = replicated(
            function,
            tasks,
            total=len(tasks),
            n_rows=size * sample.n_rows,
            n_jobs=self._n_jobs,
            title="Permutations",
            on_threads=self._on_threads,
        )
        found = []
        for own, converged in results:
            found.append(own)
            self._converged += np.ravel(converged).tolist()
        return found

    def warnings(self) -> list[str]:
        unconverged = unconverged_warning(self._converged.count(False), len(self._converged))
        return [*_imputation_warnings(self._setup), *unconverged]


def _imputation_warnings(setup: Setup) -> list[str]:
    """Imputed cells are permuted like answers, so the gaps that columns share look like a component."""
    most = _MUCH_IMPUTED * setup.data.sample.total
    variables = setup.data.codebook.variables
    names = [own.name for own in variables if own.missing in ("mode", "category") and own.imputed > most]
    if len(names) < 2:
        return []
    message = (
        f"Over {_MUCH_IMPUTED:.0%} of the columns {listing(names)} is imputed. If the same rows skip them, that "
        "alone stands out from permuted data. Use missing='passive' or 'pairwise' for this test."
    )
    return [warn(message)]


def _by_case(sample: RowSample, weight_type: str) -> RowSample:
    """With frequency weights, a row for each case."""
    cases = frequencies(sample, weight_type)
    if cases is None:
        return sample
    if sample.total * sample.n_variables > limits.REPLICATE_CELLS:
        raise DataError(f"The frequency weights stand for {sample.total:,.0f} cases, too many to permute one by one.")
    return sample.repeated(cases)


def p_values(null: Floats, observed: Floats | float) -> Floats:
    """The observed data count as one of the permutations."""
    return (1 + (null >= observed - TIED).sum(axis=0)) / (1 + len(null))
