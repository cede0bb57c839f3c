"""What a further site would add under the papers' assumptions, by a low-rank update."""

from __future__ import annotations

import numpy as np

from ...support.arrays import FloatArray


def gains(
    rows: FloatArray, information: FloatArray, ridge: float, emphasis: FloatArray | None
) -> FloatArray:
    """What each site's rows R would add, by Woodbury's identity.

    That is log det(I + R Cov Rᵀ), or with an emphasis B the fall of tr(B Cov).
    """
    size = len(information)
    root = np.linalg.inv(np.linalg.cholesky(information + ridge * np.eye(size)))
    # [reading, direction, site], in coordinates in which the covariance is the identity.
    scaled = root @ np.ascontiguousarray(rows.transpose(1, 2, 0))
    weights = None if emphasis is None else root @ emphasis @ root.T
    total = np.zeros(len(rows))
    updates: list[FloatArray] = []
    for reading in scaled:
        left = reading.copy()  # times the covariance that the earlier readings leave
        for update in updates:
            left -= update * np.einsum("is,is->s", update, reading)
        growth = 1 + np.maximum(np.einsum("is,is->s", left, reading), 0.0)
        updates.append(update := left / np.sqrt(growth))
        total += (
            np.log(growth) if weights is None else np.einsum("is,is->s", weights @ update, update)
        )
    return total
