"""A bare `Problem` around a vectorised function, to test methods without an evaluator."""

import numpy as np


class Direct:
    effort = 1.0
    guide = None

    def __init__(self, g, dimension, tolerance=0.1, max_calls=10**9, batch=1, cheap=False):
        self.g, self.dimension, self.tolerance = g, dimension, tolerance
        self.max_calls, self.batch, self.cheap = max_calls, batch, cheap
        self.calls = 0
        self.mixing, self.jumps, self.on_crash = np.eye(dimension), {}, "fail"
        self.batches, self.steps, self.transitions = [], [], []

    def margins(self, u):
        return None

    @property
    def remaining(self):
        return self.max_calls - self.calls

    def marginals(self, z):
        return z

    def __call__(self, u):
        self.batches.append(u.copy())
        return self.sample(u)

    def sample(self, u):
        assert len(u) <= self.remaining, "the method overspent its budget"
        self.calls += len(u)
        g = np.asarray(self.g(u), dtype=float)
        return np.where(np.isnan(g), -np.inf, g)

    def crashed(self, u):
        return np.isnan(self.g(u)) if len(u) else np.zeros(0, bool)

    def earlier(self):
        return np.empty((0, self.dimension)), np.empty(0)

    def progress(self, phase, pf=None, interval=None):
        self.steps.append((self.calls, phase, pf, interval))

    def transition(self, phase, reason):
        self.transitions.append((self.calls, phase, reason))


def sign_only(g):
    """The same function, with every failure reported as FAILED."""
    return lambda u: np.where((value := g(u)) > 0, value, -np.inf)
