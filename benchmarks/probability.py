"""Pf of 50,000 distinct defects, against sampling with NumPy and FORM with OpenTURNS."""

import sys
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import openturns as ot

from geocorr.reliability.burst import MODELS
from geocorr.reliability.flaws import Flaws
from geocorr.reliability.limit_state import LimitState
from geocorr.reliability.load import load_table
from geocorr.reliability.probability import failure_probabilities
from geocorr.reliability.variables import PRESETS, VARIABLES

from common import timed

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import brute_force

SIZE, SAMPLES, TIMED, CHECKED = 50_000, 10_000, 1000, 40
PIPE = {"width": 30, "diameter": 273.1, "wall": 6.35, "smys": 358, "smts": 455, "maop": 10.34}
NETTO = "2*6.35*w/(273.1*D)*1.1*358*s*(1-0.9435*({x}/w)^1.6*({L}/(273.1*D))^0.4)-10.34*p"
B31G = """var x := max({x}+e,0)/w; var z := max({L}+f,0)^2/(273.1*6.35*w);
var M := z <= 50 ? sqrt(1+0.6275*z-0.003375*z^2) : 3.3+0.032*z;
g := min(2*6.35*w/273.1*(358*s+69)*(1-0.85*x)/(1-0.85*x/M)-10.34*p, 20*(0.8-x))"""


def defects(size):
    rng = np.random.default_rng(0)
    return Flaws.of(depth=rng.uniform(0.1, 0.7, size), length=rng.lognormal(3.8, 0.8, size), **PIPE)


def exact(state, flaws):
    load_table.cache_clear()
    return failure_probabilities(state, flaws)[0]


def sampled(state, flaws, shared=False):
    """Draw 10,000 samples for each defect; or, which is cheaper, one set for them all."""
    rng = np.random.default_rng(0)
    flaws = flaws.compact()
    variables = {name: getattr(state.uncertainty, name) for name in VARIABLES}

    def drawn(*shape):
        return {n: v.mean if v.is_fixed else draw(v, rng, shape) for n, v in variables.items()}

    common = drawn(SAMPLES)
    pf = []
    for at in range(0, len(flaws), 4):
        f = flaws[at : at + 4, None]
        d = common if shared else drawn(len(f), SAMPLES)
        f = f.with_changes(
            depth=f.depth + d["depth_error"],
            length=f.length + d["length_error"],
            smys=f.smys * d["strength"],
            diameter=f.diameter * d["diameter"],
        ).with_wall_factor(d["wall"])
        leaks = f.depth > (state.uncertainty.leak_depth or np.inf)
        pf += list(((state.model(f) <= f.maop * d["pressure"]) | leaks).mean(axis=1))
    return np.array(pf)


def draw(variable, rng, shape):
    if variable.family == "gumbel":
        scale = variable.sd * np.sqrt(6) / np.pi
        return rng.gumbel(variable.mean - np.euler_gamma * scale, scale, shape)
    return variable.at(rng.standard_normal(shape))


def form(state, flaws):
    families = {"gumbel": ot.GumbelMuSigma, "lognormal": ot.LogNormalMuSigma}
    variables = [getattr(state.uncertainty, name) for name in VARIABLES]
    random = [variable for variable in variables if not variable.is_fixed]
    inputs = ot.JointDistribution(
        [
            families[v.family](v.mean, v.sd).getDistribution()
            if v.family in families
            else ot.Normal(v.mean, v.sd)
            for v in random
        ]
    )
    pf = []
    for x, length in zip(flaws.depth, flaws.length, strict=True):
        if len(random) == 4:
            margin = ot.SymbolicFunction(["p", "s", "w", "D"], [NETTO.format(x=x, L=length)])
        else:
            margin = ot.SymbolicFunction(
                ["p", "s", "w", "e", "f"], ["g"], B31G.format(x=x, L=length)
            )
        solver = ot.AbdoRackwitz()
        solver.setStartingPoint(inputs.getMean())
        method = ot.FORM(
            solver,
            ot.ThresholdEvent(
                ot.CompositeRandomVector(margin, ot.RandomVector(inputs)), ot.Less(), 0
            ),
        )
        try:
            method.run()
            pf.append(method.getResult().getEventProbability())
        except RuntimeError:
            pf.append(np.nan)
    return np.array(pf)


ot.Log.Show(ot.Log.NONE)
many = defects(SIZE)
for preset, (model, uncertainty) in PRESETS.items():
    state = LimitState(MODELS[model], uncertainty)
    few = many[:CHECKED]
    truth = np.array([getattr(brute_force, preset)(state.model, few[i]) for i in range(CHECKED)])
    ours = timed(partial(exact, state, many), 5)
    counted = truth > 1e-10
    print(f"{preset}: {ours:.2f} s")
    for name, method, size in (
        ("geocorr", exact, SIZE),
        ("NumPy", sampled, TIMED),
        ("NumPy, shared draws", partial(sampled, shared=True), TIMED),
        ("FORM", form, CHECKED),
    ):
        errors = np.abs(method(state, many[:size])[:CHECKED] / truth - 1)[counted]
        ratio = 1
        if method is not exact:
            ratio = timed(partial(method, state, many[:size]), 2) * SIZE / size / ours
        print(
            f"  {name}: {ratio:,.0f} x the time; error median {np.nanmedian(errors):.2%}, worst "
            f"{np.nanmax(errors):.2%}; {np.isnan(errors).sum()} unsolved"
        )
    for size in (SIZE, 10 * SIZE, 20 * SIZE):
        flaws = defects(size)
        tracemalloc.start()
        exact(state, flaws)
        print(f"  {size:,} defects: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
        tracemalloc.stop()
