"""The latent quality estimator beside the note's algorithm in NumPy and SciPy, on Miami."""

import time

import numpy as np
from harness import Measurement, timed, warmed
from scipy import optimize
from scipy.special import expit, ndtr, ndtri, softmax
from threadpoolctl import threadpool_limits

from rentlab import latent_quality
from rentlab.latent_quality.incomes import CARRIED, DEVIATION, INCOME_RANKS, LEVEL, MEAN, SLOPE
from rentlab.latent_quality.moments import MEDIAN, RENT_RANKS, TAIL
from rentlab.latent_quality.problem import Problem

BINS, TYPES, EVALUATIONS = 50, 3, 3000


def line(knots, heights):
    """Interpolation that carries on beyond the knots, as one call to ``np.interp``."""
    slopes = np.diff(heights) / np.diff(knots)
    ends = heights[0] - 99 * slopes[0], heights[-1] + 99 * slopes[-1]
    xs, ys = np.r_[knots[0] - 99, knots, knots[-1] + 99], np.r_[ends[0], heights, ends[1]]
    return lambda x: np.interp(x, xs, ys)


class Baseline:
    """Steps 4 to 7, vectorised. MINPACK's hybrid method finds rents, from the last ones found."""

    def __init__(self, problem):
        self.problem, self.data = problem, problem.data
        self.logs = problem.log_incomes(problem.moments.values.to_numpy())[:, 0]
        self.scores = [line(logs, ndtri(INCOME_RANKS)) for logs in self.logs]
        self.values = [line(*curve) for curve in self.data.curves]
        self.rents = self.data.rents.copy()

    def cutoffs(self, rents):
        cutoffs = rents[:-1] + np.diff(rents) * self.levers
        if (np.diff(cutoffs) < 0).any():  # the upper envelope: a minimum of maxima over pairs
            pairs = rents[:-1, None] + (rents[1:] - rents[:-1, None]) * self.all_levers
            cutoffs = np.where(self.valid, np.maximum.accumulate(pairs, 1), np.inf).min(2)
        return np.log(np.maximum(cutoffs, 1e-9))

    def supply(self, rents, t, stock, elasticity):
        change = self.values[t](np.log(rents)) - self.past_values
        stock = stock * np.exp(elasticity * change)
        return stock / stock.sum()

    def excess(self, upper, t, lowest, stock, elasticity):
        rents = np.concatenate([[lowest], np.exp(upper)])
        demand = self.mix @ ndtr(self.scores[t](self.cutoffs(rents)))
        return demand - self.supply(rents, t, stock, elasticity).cumsum()[:-1]

    def moments(self, t, rents, stock):
        cutoffs, logs = self.cutoffs(rents), np.log(rents)
        z = self.scores[t](cutoffs)
        piece = self.data.pieces[t, 0][np.searchsorted(self.logs[t, 1:-1], cutoffs)].T
        partial = piece[CARRIED] + (piece[LEVEL] - piece[MEAN]) * ndtr(z.T)
        partial -= piece[SLOPE] * np.exp(-(z.T**2) / 2) / np.sqrt(2 * np.pi)
        incomes = np.diff(partial / piece[DEVIATION] @ self.mix, prepend=0, append=0)
        demand, reached = np.r_[0, self.mix @ ndtr(z), 1], np.r_[0, stock.cumsum()]
        takers, edges = np.diff(demand), (logs[1:] + logs[:-1]) / 2
        edges = np.r_[2 * logs[0] - edges[0], edges, 2 * logs[-1] - edges[-1]]
        logs = np.clip(logs, *np.interp([TAIL, 1 - TAIL], reached, edges))
        correlation = incomes @ logs / np.sqrt(takers @ logs**2 - (takers @ logs) ** 2)
        return [*np.interp(RENT_RANKS, reached, edges if t else demand - reached), correlation]

    def __call__(self, moved):
        h, median = self.data.rents[0], np.exp(self.data.curves[0, 0, MEDIAN])
        left, curvature, odds, shift = moved[: 4 * TYPES].reshape(-1, 4).T[:, :, None]
        gamma, eta = -np.exp(curvature), median * np.exp(shift)
        phi = expit(odds) * (h[0] + eta) ** -gamma
        alpha = (
            ((median + eta) ** -gamma / phi - 1) * (median + eta) / (-gamma * median * np.exp(left))
        )
        slopes = alpha * np.log1p(-phi * (h + eta) ** gamma)
        self.levers = -1 / np.expm1(-np.diff(slopes))
        self.valid = np.triu(np.ones((BINS - 1, BINS - 1), bool))
        self.all_levers = -1 / np.expm1(
            np.where(self.valid, slopes[:, :-1, None] - slopes[:, None, 1:], -1)
        )
        self.mix, elasticity = softmax(np.r_[0, moved[4 * TYPES : -3]]), moved[-3]
        rents, stock = h, self.data.stock[0]
        moments = self.moments(0, rents, stock)
        for t, level in enumerate(moved[-2:], 1):
            self.past_values, lowest = self.values[t - 1](np.log(rents)), h[0] * np.exp(level)
            arguments = t, lowest, stock, elasticity
            for guess in self.rents[t], rents:
                found = optimize.root(self.excess, np.log(guess[1:]), arguments)
                if np.abs(found.fun).max() < 1e-6:
                    break
            else:
                return 1e12
            rents = self.rents[t] = np.r_[lowest, np.exp(found.x)]
            stock = self.supply(rents, t, stock, elasticity)
            moments += self.moments(t, rents, stock)
        return (((moments - self.problem.targets) / self.problem.errors) ** 2).sum()


def estimation():
    problem = Problem(latent_quality.survey_moments("ahs").select("Miami"), TYPES, BINS, "full")
    start, free = problem.draw_start(np.random.default_rng(0)), problem.free
    bounds = optimize.Bounds(problem.low[free], problem.high[free])
    simplex = start[free] + np.r_[[np.zeros(free.sum())], 0.5 * np.eye(free.sum())]
    options = {"maxfev": EVALUATIONS, "adaptive": True, "initial_simplex": simplex}
    baseline, path, began = Baseline(problem), [], time.perf_counter()

    def logged(moved):
        path.append((baseline(moved), time.perf_counter() - began, moved.copy()))
        return path[-1][0]

    with np.errstate(all="ignore"):
        optimize.minimize(logged, start[free], method="Nelder-Mead", bounds=bounds, options=options)
    # The baseline's clock stops when it first comes within 1% of its best, and not at its limit.
    lowest = min(objective for objective, *_ in path)
    used = next(n for n, (objective, *_) in enumerate(path, 1) if objective <= 1.01 * lowest)
    reached, slow, _ = path[used - 1]
    whole, compiling, best = warmed(lambda: problem.search(start, 1e-6, 2000), 3)
    points, out = np.tile(start, (used, 1)), problem.workspace()
    points[:, free] = [moved for *_, moved in path[:used]]
    retraced, ours = timed(lambda: [(problem.gaps(point, out) ** 2).sum() for point in points])
    np.testing.assert_allclose(ours[-1], reached, rtol=1e-4)
    assert best.fun <= reached
    steps = next(n for n in range(1, 2001) if problem.search(start, 1e-6, n).fun <= reached)
    yield Measurement(
        "Latent quality: estimation, to the same objective",
        "SciPy's hybrid root finder inside Nelder-Mead",
        timed(lambda: problem.search(start, 1e-6, steps), 5)[0],
        slow,
        100,
        f"Miami, {BINS} bins, {TYPES} types, 3 years, one start, one thread. The baseline reaches "
        f"Q = {reached:.1f} in {used:,} evaluations, where our objective agrees to 1e-4. "
        f"Ours is stopped once it is lower. Run to the end, it reaches {best.fun:.1f}, "
        f"{slow / whole:.0f} times sooner than the baseline stops. Over the baseline's own "
        f"points, ours is {slow / retraced:.0f} times faster; the rest is the Gauss-Newton search.",
        compile_seconds=compiling,
    )


def scaling():
    city = latent_quality.SimulatedCity()
    tastes = [*city.tastes, latent_quality.Taste(1.0, -1.5, 9000.0, 400.0)]
    people = latent_quality.Population.lognormal(tastes, 5000, 0.7)

    def seconds(bins):
        quality = np.geomspace(300, 4000, bins)
        stock = people.demand(quality, quality).sum(axis=0)
        richer = people.changed(growth=0.1, inequality=1.1)
        options = {"elasticity": 0.5, "past_values": quality, "tolerance": 1e-9}
        return warmed(
            lambda: latent_quality.equilibrium(quality, stock, richer, 300, **options), 20
        )

    (small, _, few), (large, _, many) = seconds(1000), seconds(10_000)
    np.testing.assert_allclose(many.rents[5000], few.rents[500], rtol=0.01)
    yield Measurement(
        "Latent quality: equilibrium at ten times the bins",
        "1,000 bins",
        large,
        small,
        13,
        f"Three types and elastic supply, from a cold start to 1e-9: {few.iterations} Newton steps "
        f"at 1,000 bins and {many.iterations} at 10,000.",
        at_most=True,
    )


def run():
    with threadpool_limits(1):
        yield from estimation()
        yield from scaling()
