"""The neural network that stands in for the full model (Behzadian, section 3.2)."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor
from sklearn.preprocessing import StandardScaler

from ....support.arrays import FloatArray, IndexArray
from ..plan import Problem

_LATEST = 2_000  # examples to train on: the search has left the older ones behind
_ITERATIONS = 200
_MOST_SITES = 100


class Surrogate:
    """One hidden layer, from a layout to its merit over the samples.

    The paper feeds it the sites' numbers, from which nothing can be learnt among hundreds of
    sites. We feed it which of the most used sites a layout has, and what the layout tells about
    the unvaried model. It learns what the uncertainty changes.
    """

    def __init__(self, nominal: Problem, hidden_neurons: int, seed: int) -> None:
        self._nominal = nominal
        self._network = MLPRegressor(
            hidden_layer_sizes=(hidden_neurons,),
            activation="tanh",
            solver="lbfgs",
            alpha=1.0,
            max_iter=_ITERATIONS,
            random_state=seed,
        )
        self._inputs, self._outputs = StandardScaler(), StandardScaler()
        self._examples: list[tuple[IndexArray, FloatArray, float]] = []
        self._sites = np.empty(0, dtype=np.intp)
        self._change_if_blind = 0.0
        self.trainings = 0

    def learn(self, layouts: IndexArray, merits: FloatArray) -> None:
        """Keeps full evaluations for the next training."""
        self._examples += zip(layouts, self._unvaried(layouts), merits.tolist())
        del self._examples[:-_LATEST]

    def train(self) -> None:
        layouts, figures, merits = zip(*self._examples)
        unvaried = np.array(figures)
        change, blind = np.array(merits) - unvaried[:, 0], unvaried[:, 0] <= 0
        # A merit falls by 1 for each direction missed, which would drown all that is to be learnt.
        self._change_if_blind = float(np.median(change[blind])) if blind.any() else 0.0
        change[blind | (np.array(merits) <= 0)] = 0
        sites, uses = np.unique(np.concatenate(layouts), return_counts=True)
        self._sites = sites[np.argsort(-uses * (sites >= 0), kind="stable")[:_MOST_SITES]]
        self._inputs.fit(_from_zero(unvaried))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            self._network.fit(
                self._features(layouts, unvaried),
                self._outputs.fit_transform(change[:, None]).ravel(),
            )
        self.trainings += 1

    def __call__(self, layouts: IndexArray) -> FloatArray:
        unvaried = self._unvaried(layouts)
        scaled = self._network.predict(self._features(list(layouts), unvaried))
        change = self._outputs.inverse_transform(scaled[:, None])[:, 0]
        return unvaried[:, 0] + np.where(unvaried[:, 0] > 0, change, self._change_if_blind)

    def _features(self, layouts: Sequence[IndexArray], unvaried: FloatArray) -> FloatArray:
        has = [(layout[:, None] == self._sites).any(axis=0) for layout in layouts]
        return np.hstack([self._inputs.transform(_from_zero(unvaried)), has])

    def _unvaried(self, layouts: IndexArray) -> FloatArray:
        """The deterministic merit first, then the size, then the problem's other figures."""
        return np.insert(self._nominal.described(layouts), 1, (layouts >= 0).sum(axis=1), axis=1)


def _from_zero(unvaried: FloatArray) -> FloatArray:
    return np.column_stack([np.maximum(unvaried[:, 0], 0), unvaried[:, 1:]])
