"""Every equilibrium of a million markets, against SciPy market by market and against NumPy."""

import math

import numpy as np
from harness import Measurement, timed, warmed
from joblib import cpu_count
from scipy import optimize

from rentlab import entry_game

MARKETS, LOOPED = 1_000_000, 20_000


def payoffs():
    """The essay's Monte Carlo design."""
    rng = np.random.default_rng(0)
    x, z = rng.uniform(-80, 80, (MARKETS, 2)), rng.uniform(-5, 5, (MARKETS, 1))
    return 1 + 1.2 * x + 0.7 * z, -2 + 0.1 * x + 0.5 * z


def logistic(u):
    return 0.5 + 0.5 * math.tanh(0.5 * u)


def bracketed(a1, a2, t1, t2):
    """Brent's method on each monotone piece of u - G(u), found by Brent's method too."""
    d1, d2 = t1 - a1, t2 - a2

    def gap(u):
        return u - a1 - d1 * logistic(a2 + d2 * logistic(u))

    def rise(u):
        p = logistic(u)
        q = logistic(a2 + d2 * p)
        return 1 - d1 * d2 * p * (1 - p) * q * (1 - q)

    def bend(u):
        p = logistic(u)
        return 1 - 2 * p + d2 * p * (1 - p) * (1 - 2 * logistic(a2 + d2 * p))

    knots = [min(a1, t1) - 1, max(a1, t1) + 1]
    if d1 * d2 > 16:
        steepest = optimize.brentq(bend, -40, 40)
        if rise(steepest) < 0:
            turns = [optimize.brentq(rise, steepest, end) for end in (-40, 40)]
            knots = sorted(knots + turns)
    signs = [gap(u) > 0 for u in knots]
    pieces = [i for i in range(len(knots) - 1) if signs[i] != signs[i + 1]]
    roots = [logistic(optimize.brentq(gap, knots[i], knots[i + 1], xtol=1e-13)) for i in pieces]
    return [(p, logistic(a2 + d2 * p)) for p in roots] * (3 // len(roots))


def reply(u, game):
    a1, d1, a2, d2 = game
    p = 1 / (1 + np.exp(-u))
    q = 1 / (1 + np.exp(-a2 - d2 * p))
    passed_on = d2 * p * (1 - p)
    return u - a1 - d1 * q, 1 - d1 * q * (1 - q) * passed_on, p, q, passed_on


def sweep(u, direction, game):
    roots, rows = np.full(len(u), np.nan), np.arange(len(u))
    while len(rows):
        gap, rise, p, q, passed_on = reply(u, game)
        alive = (rise > 0) & (direction * (1 - 2 * p + passed_on * (1 - 2 * q)) >= 0)
        step = -gap / rise
        u, moving = u + step, direction * step * (1 + abs(passed_on)) > 1e-8
        done, going = np.flatnonzero(alive & ~moving), np.flatnonzero(alive & moving)
        roots[rows[done]] = u[done]
        rows, u, game = rows[going], u[going], game.take(going, axis=1)
    return roots


def between(u, low, high, sign, game):
    roots, rows = np.empty(len(u)), np.arange(len(u))
    last = before_last = np.full(len(u), np.inf)
    while len(rows):
        gap, rise, _, _, passed_on = reply(u, game)
        following, step = u - gap / rise, np.where(sign * rise > 0, abs(gap / rise), np.inf)
        roots[rows] = following
        going = np.flatnonzero(step * (1 + abs(passed_on)) > 1e-8)
        rows, game, under = rows[going], game.take(going, axis=1), sign * gap[going] < 0
        u, following = u[going], following[going]
        low, high = np.where(under, u, low[going]), np.where(under, high[going], u)
        safe = (step[going] < 0.5 * before_last[going]) & (low <= following) & (following <= high)
        following = np.where(safe, following, 0.5 * (low + high))
        u, last, before_last = following, abs(following - u), last[going]
    return roots


@np.errstate(all="ignore")
def vectorised(alone, together):
    """The library's own algorithm in NumPy, dropping each market as soon as it is solved."""
    effect = together - alone
    game = np.array([alone[:, 0], effect[:, 0], alone[:, 1], effect[:, 1]])
    low, high = np.minimum(alone[:, 0], together[:, 0]), np.maximum(alone[:, 0], together[:, 0])
    roots = np.full((3, len(alone)), np.nan)
    rows = np.flatnonzero(game[1] * game[3] > 16)
    steep = game.take(rows, axis=1)
    first, last = sweep(low[rows], 1, steep), sweep(high[rows], -1, steep)
    roots[:, rows] = np.fmin(first, last)
    three = last - first > 1e-8
    rows, first, last = rows[three], first[three], last[three]
    roots[1, rows] = between((first + last) / 2, first, last, -1, game.take(rows, axis=1))
    roots[2, rows] = last
    rows = np.flatnonzero(np.isnan(roots[0]))
    start = np.where(alone[:, 1] + together[:, 1] > 0, together[:, 0], alone[:, 0])[rows]
    roots[:, rows] = between(start, low[rows] - 1e-9, high[rows] + 1e-9, 1, game.take(rows, axis=1))
    p = 1 / (1 + np.exp(-roots))
    return np.stack([p, 1 / (1 + np.exp(-game[2] - game[3] * p))]).T


def run():
    alone, together = payoffs()
    ours, compiling, solved = warmed(lambda: entry_game.market_equilibria(alone, together))
    task = "Every equilibrium of a million entry games"
    setting = f"The essay's design with logistic shocks; ours on {cpu_count()} threads"

    rows = np.hstack([alone, together])[:LOOPED].tolist()
    seconds, looped = timed(lambda: [bracketed(*row) for row in rows], 3)
    gap = np.abs(np.array(looped) - solved.probabilities[:LOOPED]).max()
    assert gap < 1e-9
    method = (
        f"{setting}. The loop is timed on {LOOPED:,} markets and scaled. Roots agree to {gap:.0e}."
    )
    against = "scipy.optimize.brentq on brackets, market by market"
    yield Measurement(task, against, ours, seconds * MARKETS / LOOPED, 100, method, "s", compiling)

    seconds, roots = timed(lambda: vectorised(alone, together), 3)
    gap = np.abs(roots - solved.probabilities).max()
    assert gap < 1e-9
    method = f"{setting}. Roots agree to {gap:.0e}."
    yield Measurement(task, "the same algorithm, vectorised in NumPy", ours, seconds, 5, method)
