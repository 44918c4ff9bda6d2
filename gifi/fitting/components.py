"""Fit CATPCA and MCA: check the parameters, solve, rotate and orient."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from gifi.data.codebook import EncodedData
from gifi.data.options import WITH_PAIRWISE, Options
from gifi.data.types import Column, Data
from gifi.engine import components
from gifi.engine.components import ComponentSettings, Configuration
from gifi.engine.layout import VariableLayout
from gifi.engine.orientation import Orientation, as_normalization
from gifi.engine.pairwise import shared_rows
from gifi.engine.providers import Provider, is_pairwise, provider_for
from gifi.engine.rotation import as_rotation
from gifi.errors import ParameterError
from gifi.fitting.anchors import anchored_signs, anchors_of
from gifi.fitting.configuration import GivenScores, given_scores
from gifi.fitting.requirements import check_rank, need_two_variables
from gifi.fitting.shared import Parameters, diagnosed, encoded, layout_of, options_of, shared_fields, stopping_of
from gifi.notices import warn_of_convergence
from gifi.solutions import ComponentSolution
from gifi.support.arrays import Floats
from gifi.support.checks import check_int, one_of
from gifi.threads import quiet_blas

S = TypeVar("S", bound=ComponentSolution)

#: Those of `gifi.CATPCA`.
CATPCA_DEFAULTS: Parameters = {
    "accelerate": True,
    "discretize": None,
    "fixed": False,
    "init": "numerical",
    "levels": None,
    "max_iter": 1000,
    "missing": "passive",
    "n_components": 2,
    "n_init": 1,
    "normalization": "variable_principal",
    "orient_by": None,
    "provider": "auto",
    "random_state": 0,
    "rotation": None,
    "supplementary": None,
    "tol": 1e-8,
    "variable_weights": None,
}


def fit_catpca(X: Data, sample_weight: "Column | None", arguments: Parameters) -> ComponentSolution:
    """The solution that ``CATPCA(**arguments)`` finds."""
    parameters = {**CATPCA_DEFAULTS, **arguments}
    data = encoded(X, sample_weight, component_options(parameters))
    return diagnosed(solution_of(ComponentSolution, "CATPCA", parameters, data, layout_of(data)))


def component_options(parameters: Parameters) -> Options:
    return replace(options_of(parameters), strategies=WITH_PAIRWISE)


def settings_of(estimator: str, parameters: Parameters, data: EncodedData) -> ComponentSettings:
    init = parameters["init"]
    if isinstance(init, str):
        one_of("init", init, ("numerical", "random"))
    settings = ComponentSettings(
        n_components=check_int("n_components", parameters["n_components"]),
        stopping=stopping_of(parameters),
        n_init=check_int("n_init", parameters["n_init"]),
        random_start=isinstance(init, str) and init == "random",
        random_state=parameters["random_state"],
    )
    if not parameters["fixed"]:
        need_two_variables(estimator, data)
        check_rank(data, settings.n_components)
    return settings


def _given_scores(parameters: Parameters, data: EncodedData) -> GivenScores | None:
    init = parameters["init"]
    is_fixed = parameters["fixed"]
    is_given = init is not None and not isinstance(init, str)
    is_plain = as_rotation(parameters.get("rotation")) is None and parameters["normalization"] == "variable_principal"
    if is_fixed and not (is_given and is_plain):
        raise ParameterError("fixed=True needs a configuration in init, and no rotation or other normalization.")
    if is_fixed and parameters.get("orient_by") is not None:
        raise ParameterError("fixed=True keeps the scores as given. Leave out orient_by, and reflect them in init.")
    if is_fixed and data.sample.pairwise:
        raise ParameterError("fixed=True fits each variable to the scores, not to other variables. Use 'passive'.")
    return given_scores(init, data, parameters["n_components"]) if is_given else None


def solution_of(kind: type[S], estimator: str, parameters: Parameters, data: EncodedData, layout: VariableLayout) -> S:
    with quiet_blas(layout.has_long_blocks):
        return _solution_of(kind, estimator, parameters, data, layout)


def _solution_of(kind: type[S], estimator: str, parameters: Parameters, data: EncodedData, layout: VariableLayout) -> S:
    rotation = as_rotation(parameters.get("rotation"))
    normalization = as_normalization(parameters["normalization"])
    settings = settings_of(estimator, parameters, data)
    given = _given_scores(parameters, data)
    anchors = anchors_of(parameters.get("orient_by"), data.codebook, settings.n_components)

    n_products = 40 * settings.n_init * (1 + settings.n_components // 4)
    provider = provider_for(data.sample, layout.weights, parameters["provider"], n_products)
    start = None if given is None else Configuration(given.centroids, fixed=bool(parameters["fixed"]))
    quantification, axes, convergence = components.solve(layout, provider, settings, start).components

    fields = shared_fields(estimator, parameters, data, quantification)
    rotation_matrix: Floats = np.eye(settings.n_components)
    if rotation is not None:
        rotation_matrix, converged = rotation.fit(axes.loadings, layout.weights)
        if not converged:
            message = f"The {rotation.method} rotation did not converge. Try another."
            fields["warnings"] += (warn_of_convergence(message),)
    if any(anchors):
        centroids = axes.centroids @ np.linalg.inv(rotation_matrix).T
        signs, doubts = anchored_signs(anchors, fields["variables"], centroids)
        fields["warnings"] += tuple(doubts)
        if rotation is None:
            axes = axes.reflected(signs)
        else:
            rotation_matrix = rotation_matrix * signs
    orientation = Orientation.of(rotation, rotation_matrix, normalization, axes.eigenvalues / layout.total_weight)
    solution = kind(axes=axes, orientation=orientation, convergence=convergence, **fields)
    if data.sample.pairwise:
        solution = _with_pairs(solution, data, provider)
    if given is None or not parameters["fixed"]:
        return solution.with_scores()
    return replace(
        solution,
        fixed=True,
        orientation=replace(orientation, object_scale=given.deviations),
        scores=given.scores * given.deviations,
    )


def _with_pairs(solution: S, data: EncodedData, provider: Provider) -> S:
    """A pairwise model scores by regression, so it carries its covariances wherever it goes."""
    layout = solution.variables.layout
    moments = solution.moments_from(provider)
    # The loop's table is the plain one over the summed variable weights.
    moments = moments._replace(covariances=moments.covariances * layout.total_weight)
    pair_rows = None
    if is_pairwise(data.sample):
        assert provider.shared is not None
        pair_rows = shared_rows(data.sample, provider.shared)
    return replace(solution, saved_moments=moments, pair_rows=pair_rows)
