"""The two steps of alternating least squares that loop over categories."""

from gifi.kernels.compiling import kernel
from gifi.kernels.cones import KIND, MULTIPLE, ROUGH, START, STOP, Scratch, requantify, roughness
from gifi.kernels.solvers import inverse_root
from gifi.support.arrays import Floats, Ints


@kernel
def orthonormal_centroids(
    points: Floats, product: Floats, d: Floats, n: float, m: float, out: Floats, squares: Floats
) -> float:
    """Centroids (K, p) of the orthonormalized object scores: ``m D^-1 C Y S^-1/2``, S = (m / n) Y'CY.

    ``points`` is Y and ``product`` is CY. ``squares`` (3, p, p) is scratch. Returns the ratio of the least
    eigenvalue of S to the greatest.
    """
    size, p = points.shape
    s = squares[0]
    root = squares[1]
    for r in range(p):
        for t in range(r + 1):
            total = 0.0
            for c in range(size):
                total += points[c, r] * product[c, t]
            s[r, t] = s[t, r] = total * m / n
    condition = inverse_root(s, root, squares[2])
    for c in range(size):
        scale = m / d[c] if d[c] > 0.0 else 0.0
        for r in range(p):
            total = 0.0
            for t in range(p):
                total += product[c, t] * root[r, t]
            out[c, r] = scale * total
    return condition


@kernel
def quantify(
    layout: Ints,
    pool: Floats | None,
    d: Floats,
    n: float,
    weights: Floats,
    centroids: Floats,
    y: Floats,
    loadings: Floats,
    points: Floats,
    scratch: Scratch,
) -> tuple[float, float, float, float]:
    """Update ``y`` (K), ``loadings`` (m, p) and the weighted ``points`` (K, p) from ``centroids`` (K, p).

    Variables without weight are skipped. Returns four weighted sums: the fit of the single variables,
    that of their centroids, that of the multiple variables, and the penalty.
    """
    p = centroids.shape[1]
    spare = scratch[0][5:]
    single = 0.0
    unrestricted = 0.0
    multiple = 0.0
    penalty = 0.0
    for j in range(layout.shape[0]):
        start = layout[j, START]
        stop = layout[j, STOP]
        v = weights[j]
        if v == 0.0:
            continue
        own = y[start:stop]
        mass = d[start:stop]
        target = spare[0, : stop - start]
        free = 0.0
        for c in range(stop - start):
            target[c] = 0.0
            for s in range(p):
                target[c] += centroids[start + c, s] * loadings[j, s]
                free += mass[c] * centroids[start + c, s] ** 2
        if layout[j, KIND] == MULTIPLE:
            multiple += v * free / n
            for c in range(start, stop):
                for s in range(p):
                    points[c, s] = v * centroids[c, s]
            continue
        requantify(layout, pool, j, target, mass, n, own, spare[1], scratch)
        unrestricted += v * free / n
        if pool is not None and layout[j, ROUGH]:
            penalty += v * roughness(layout, pool, j, own) / n
        for s in range(p):
            loading = 0.0
            for c in range(stop - start):
                loading += centroids[start + c, s] * mass[c] * own[c]
            loading /= n
            loadings[j, s] = loading
            single += v * loading * loading
            for c in range(stop - start):
                points[start + c, s] = v * own[c] * loading
    return single, unrestricted, multiple, penalty
