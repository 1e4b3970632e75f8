"""The São Paulo staged fit in SciPy, for bench/fit.ts.

usage: staged_fit.py SERIES.csv  (day, cases, deaths as running totals)  prints seconds, beta, k, epsilon, alpha, delta
       staged_fit.py             prints the cases on days 0 to 250 at the published values, from a tight adaptive solver
"""
import sys
import time

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

MU, AGEING, SIGMA = 1 / (78.4 * 365), 6.7e-6, 1 / 5.8
ELDERS = 44.6e6 * 0.152466
# For each age: S, Q, E, A, D1, Q2, D2, I. Then cases and deaths. The classes that stay empty are left out.
START = [44.6e6 - ELDERS, 0, 30, 24, 6, 6, 0, 0, ELDERS, 0, 20, 16, 4, 3, 1, 0, 1, 0]
AGES = [(0, 1, 0.92, 0.98, 1 / 12, 1 / 12, 1 / 13, 0.26), (8, 1.15, 0.75, 0.95, 1 / 14, 1 / 21, 1 / 16, 1)]


def slope(_, state, beta, alpha):
    # Plain floats: on vectors this short they are several times faster than NumPy.
    x = state.tolist()
    people = sum(x[:16])
    force = beta * (x[3] + x[4] + 0.5 * x[5] + x[11] + x[12] + 0.2 * x[13]) / people
    out, cases, deaths = [], 0, 0
    for at, psi, m, chi, gamma, gamma2, gamma3, ratio in AGES:
        s, q, e, a, d1, q2, d2, immune = x[at:at + 8]
        out += [
            -(force * psi + MU) * s,
            -MU * q,
            force * psi * s - (SIGMA + MU) * e,
            0.8 * SIGMA * e - (gamma + MU) * a,
            0.2 * SIGMA * e - (0.25 + MU) * d1,
            (1 - chi) * gamma * a + m * 0.25 * d1 - (gamma3 + MU) * q2,
            (1 - m) * 0.25 * d1 - (gamma2 + MU + ratio * alpha) * d2,
            chi * gamma * a + gamma3 * q2 + gamma2 * d2 - MU * immune,
        ]
        cases += (1 - m) * 0.25 * d1
        deaths += ratio * alpha * d2
    out[0] += MU * people - AGEING * x[0]
    out[8] += AGEING * x[0]
    return out + [cases, deaths]


def totals(last, beta, k, epsilon, alpha, method="LSODA", rtol=1e-7):
    state = np.array(START, float)
    rows = [state[-2:]]
    for begin, end, rate in ((0, 27, beta), (27, 38, beta), (38, last, beta * epsilon)):
        if begin >= last:
            break
        if begin == 27:
            state[[1, 9]], state[[0, 8]] = k * state[[0, 8]], (1 - k) * state[[0, 8]]
        end = min(end, last)
        path = solve_ivp(slope, (begin, end), state, method, np.arange(begin + 1, end + 1), args=(rate, alpha), rtol=rtol, atol=1e-6).y
        rows += list(path[-2:].T)
        state = path[:, -1].copy()
    return np.array(rows)


def stage(values, name, seen, column, first, last, bounds, shift=0):
    days = np.arange(first, last + 1)

    def misfit(log):
        return totals(last + max(shift, 0), **{**values, name: np.exp(log[0])})[np.maximum(days + shift, 0), column] - seen[days, column]

    fit = least_squares(misfit, [np.log(values[name])], bounds=np.log(bounds), diff_step=1e-4)
    return {**values, name: np.exp(fit.x[0])}, fit.cost


if len(sys.argv) == 1:
    print(*totals(250, 0.78, 0.53, 0.5, 0.0071, "DOP853", 1e-12)[:, 0])
else:
    seen = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)[:, 1:]
    began = time.perf_counter()
    values, _ = stage(dict(beta=0.78, k=0, epsilon=1, alpha=0.0071), "beta", seen, 0, 0, 37, (0.01, 3))
    values, _ = stage({**values, "k": 0.53}, "k", seen, 0, 27, 46, (0.001, 0.99))
    values, _ = stage({**values, "epsilon": 0.5}, "epsilon", seen, 0, 38, 71, (0.01, 5))
    profile = []
    for delta in range(21, -22, -1):
        values, cost = stage(values, "alpha", seen, 1, 19, 84, (1e-6, 1), delta)
        profile.append((cost, delta, values))
    _, delta, best = min(profile, key=lambda one: one[0])
    print(time.perf_counter() - began, best["beta"], best["k"], best["epsilon"], best["alpha"], delta)
