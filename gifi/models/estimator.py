"""What all estimators share: a frozen solution, attributes that read it, a summary, and saving."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cache, wraps
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.exceptions import NotFittedError

from gifi.errors import ParameterError
from gifi.solutions import AnySolution
from gifi.storage import files
from gifi.support.atomic import PathLike
from gifi.tables.solutions import summary_of
from gifi.tables.summary import Summary

T = TypeVar("T")
S = TypeVar("S", bound=AnySolution)
_PLAIN = (str, int, float)


def fitted(method: Callable[[Any], T]) -> T:
    """A fitted attribute. It is labelled when first read, which keeps pandas out of the fit itself."""

    @wraps(method)
    def get(model: "Estimator[Any]") -> T:
        model._require_fit()
        if method.__name__ not in model._labelled:
            model._labelled[method.__name__] = method(model)
        return model._labelled[method.__name__]

    return property(get)  # type: ignore[return-value]


class Estimator(BaseEstimator, Generic[S]):
    """A scikit-learn face on a solution."""

    #: The name under which it is saved. A user's subclass keeps that of its parent.
    _name: ClassVar[str]

    solution_: S
    n_features_in_: int
    feature_names_in_: np.ndarray
    _labelled: dict[str, Any]

    @classmethod
    @cache
    def _parameter_names(cls) -> list[str]:
        """Those of gifi's own estimator, whatever a user's subclass adds."""
        own = next(base for base in cls.__mro__ if "_name" in vars(base))
        return sorted(inspect.signature(own).parameters)

    def _parameters(self) -> dict[str, Any]:
        """As they are now, for a solution to keep."""
        return {name: _snapshot(getattr(self, name)) for name in self._parameter_names() if hasattr(self, name)}

    @classmethod
    def _from_solution(cls, solution: S) -> Self:
        return cls(**_snapshot(solution.parameters))._keep(solution)

    def _keep(self, solution: S) -> Self:
        self.solution_ = solution
        self._labelled = {}
        self.n_features_in_ = len(solution.inputs)
        self.__dict__.pop("feature_names_in_", None)
        if solution.named and all(isinstance(name, str) for name in solution.inputs):
            self.feature_names_in_ = np.array(solution.inputs, dtype=object)
        return self

    def _require_fit(self) -> None:
        if not self.__sklearn_is_fitted__():
            raise NotFittedError(f"This {type(self).__name__} is not fitted yet. Call fit first.")

    @property
    def _solution(self) -> S:
        self._require_fit()
        return self.solution_

    def __sklearn_is_fitted__(self) -> bool:
        return "solution_" in vars(self)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in super().__getstate__().items() if name != "_labelled"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if self.__sklearn_is_fitted__():
            self._labelled = {}

    @fitted
    def warnings_(self) -> list[str]:
        """The warnings that the fit gave."""
        return list(self.solution_.warnings)

    def summary(self) -> Summary:
        """The titled tables. Print it, or take one as a DataFrame: ``summary()["Model Summary"]``.

        Returns
        -------
        Summary
        """
        return summary_of(self._solution)

    def save(self, path: PathLike) -> None:
        """Write the model as versioned JSON, which holds no respondent's row. `gifi.load` reads it.

        Parameters
        ----------
        path : path
        """
        files.write(path, self._solution)

    def _check_input_features(self, input_features: Sequence[str] | None) -> None:
        self._require_fit()
        if input_features is None:
            return
        if len(input_features) != self.n_features_in_:
            raise ParameterError(f"input_features should have length equal to {self.n_features_in_}.")
        if list(input_features) != list(getattr(self, "feature_names_in_", input_features)):
            raise ParameterError("input_features is not equal to feature_names_in_.")


def _snapshot(value: Any) -> Any:
    """A parameter's value, out of reach of later changes to what the user passed."""
    if value is None or isinstance(value, _PLAIN):
        return value
    if isinstance(value, Mapping):
        return {key: _snapshot(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_snapshot(item) for item in value]
    if isinstance(value, set | np.ndarray | pd.Series | pd.DataFrame):
        return value.copy()
    return value
