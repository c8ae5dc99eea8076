"""Give every function that takes a limit more work than fits, and check that it keeps the limit.

The rule is that a call ends within a second of its time limit, and adds no more than its memory
limit to what the process and its input take. It needs Linux, and an idle machine.
"""

import argparse
import ctypes
import inspect
import multiprocessing
import re
import subprocess
import sys
import time
import warnings
from collections import deque
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

import sgt_exact as sgt

GRACE_SECONDS, GIVE_UP_SECONDS = 1, 15
# A small limit is reached before the time is up, and a large one lets more be begun.
MEGABYTES = 10, 50, 250, None
ERRORS = {"sensitivity": 0.95, "specificity": 0.98}


def near_constant(n, tests, gamma):
    return partial(sgt.near_constant_design, n=n, tests=tests, gamma=gamma, seed=0)


def windows(n, tested, size, step):
    starts = range(0, tested - size + 1, step)
    return lambda: sgt.Design.from_pools([range(i, i + size) for i in starts], n=n)


def grids(count):
    wells = np.arange(16 * count).reshape(count, 4, 4)
    pools = np.concatenate((wells, wells.swapaxes(1, 2))).reshape(-1, 4)
    return partial(sgt.Design.from_pools, pools, n=wells.size)


# A design and its d. Each strains something else: the search, a core's size, the parts, or d.
SCREENS = {
    "plate": (near_constant(384, 48, 6), 14),
    "hard core": (near_constant(10**4, 700, 4), 100),
    "large core": (near_constant(10**5, 3000, 5), 500),
    "huge core": (near_constant(10**6, 15_000, 4), 2000),
    "dense": (partial(sgt.bernoulli_design, n=10**4, tests=1000, p=0.2, seed=0), 30),
    "giant pools": (partial(sgt.bernoulli_design, n=10**5, tests=4, p=0.5, seed=0), 3),
    "grids": (grids(5000), 12_000),
    "small pools": (windows(10**5, 10**5, 5, 5), 5000),
    "most pools": (windows(10**6, 10**6, 5, 5), 50_000),
    "long chain": (windows(10**5, 10**5, 6, 3), 30_000),
    "mostly untested": (windows(10**6, 100, 5, 5), 50_000),
    "few tested": (windows(10**5, 100, 5, 5), 5000),
}


class Case(NamedTuple):
    """A function, words that tell its cases apart, and its arguments other than the time limit."""

    function: object
    words: str
    arguments: tuple = ()
    keywords: dict = {}  # noqa: RUF012


def cases_on(design, d):
    """Yield the cases that decode or examine a design."""
    priors = {"d": {"d": d}, "prevalence": {"prevalence": d / design.n}}
    priors |= {f"{name}, imperfect": prior | ERRORS for name, prior in priors.items()}
    own = np.random.default_rng(0).uniform(-0.1, 2, design.n).clip(0) * d / design.n
    priors["own priors"] = {"prevalence": own}
    instances = {name: sgt.simulate(design, seed=0, **prior) for name, prior in priors.items()}
    perfect, noisy = instances["d"], instances["prevalence, imperfect"]
    for function in (sgt.certify, sgt.item_roles, sgt.smallest_sets, sgt.satisfying_sets):
        yield Case(function, "", (perfect,))
    for name, instance in instances.items():
        for function in (sgt.most_likely, sgt.estimate_posterior):
            yield Case(function, name, (instance,))
        for function, limit in product((sgt.posterior, sgt.explain), MEGABYTES):
            words = f"{name}, {limit} MB" if limit else name
            yield Case(function, words, (instance,), {"memory_limit": limit})
        for decoder in ("bp", "lp") if "imperfect" in name else ():
            yield Case(sgt.solve, f"{decoder}, {name}", (instance, decoder))
    for decoder in ("comp", "dd", "scomp", "optimal"):
        yield Case(sgt.solve, decoder, (perfect, decoder))
    for backend in ("auto", "cpsat", "ilp"):
        settings = {"backend": backend, "unique": True}
        yield Case(sgt.solve, f"sss, {backend}", (perfect,), settings)
        yield Case(sgt.solve, f"tolerant, {backend}", (noisy,), settings | {"tolerant": True})
        if backend != "auto":
            yield Case(sgt.solve, f"unreduced, {backend}", (perfect,), settings | {"reduce": False})
            yield Case(sgt.solve, f"most_likely, {backend}", (noisy, "most_likely"), settings)
            model = Unmeasured(sgt.sss_model, perfect, backend=backend)
            yield Case(sgt.Model.solve, backend, (model,))
    rows = np.tile(design.outcomes_of(perfect.truth), (min(10**4, 10**8 // design.n), 1))
    for decoder in ("scomp", "sss"):
        yield Case(sgt.solve_batch, decoder, (design, rows, decoder), {"workers": 2})
    yield Case(sgt.inspect, "", (design,))
    yield Case(sgt.graphs.smallest_masking_set, "", (design, 0))
    for gamma in (None, 2):
        yield Case(sgt.synthesis.follow_up, f"gamma={gamma}", (perfect, d), {"gamma": gamma})


def synthesis_cases():
    """Yield the cases that search for a design or a plan, up to the largest sizes accepted."""
    asked = {
        sgt.synthesis.best_design: [
            {"n": 20, "tests": 9, "d": 2},
            {"n": 384, "tests": 48, "d": 4, "gamma": 3},
            {"n": 384, "success": 0.95, "d": 4, "gamma": 3},
            {"n": 384, "tests": 48, "prevalence": 0.01, "gamma": 4, **ERRORS},
            {"n": 1000, "tests": 200, "d": 20, "decoder": "dd"},
            {"n": 10_000, "tests": 500, "d": 25, "gamma": 4},
            {"n": 10_000, "success": 0.99, "d": 100},
            {"n": 10_000, "success": 0.9, "prevalence": 0.005, **ERRORS},
            {"n": 100_000, "tests": 5000, "d": 100, "gamma": 5},
            {"n": 100_000, "success": 0.9, "d": 20},
            {"n": 100_000, "success": 0.9, "prevalence": 0.01, **ERRORS},
            {"n": 10_000, "tests": 2000, "prevalence": 0.02, "rho": 32, **ERRORS},
        ],
        sgt.synthesis.smallest_design: [
            {"n": n, "d": d, "kind": kind, "gamma": gamma}
            for n, d in ((30, 2), (64, 4), (500, 3), (2048, 2), (2048, 20))
            for kind, gamma in (("separable", None), ("disjunct", None), ("disjunct", d + 1))
        ],
        sgt.synthesis.best_adaptive: [
            {"n": 30, "d": 4, "gamma": 3},
            {"n": 200, "d": 2, "gamma": 4},
            {"n": 200, "d": 3, "rho": 20},
            {"n": 40, "d": 3, "gamma": 3, "tests": 12},
        ],
    }
    for function, each in asked.items():
        for keywords in each:
            yield Case(function, " ".join(f"{k}={v}" for k, v in keywords.items()), (), keywords)


class Unmeasured(partial):
    """An argument that is built just before the call, since it is large."""


def functions_with_limits():
    """Return every public function or method that takes a limit."""
    parts = [sgt, *filter(inspect.ismodule, (getattr(sgt, name) for name in sgt.__all__))]
    public = [getattr(part, name) for part in parts for name in part.__all__]
    methods = [own for kind in filter(inspect.isclass, public) for own in vars(kind).values()]
    return {
        function
        for function in filter(inspect.isfunction, public + methods)
        if not function.__name__.startswith("_")
        and any(name.endswith("_limit") for name in inspect.signature(function).parameters)
    }


def megabytes(field):
    status = Path("/proc/self/status").read_text()
    return int(re.search(rf"{field}:\s*(\d+)", status)[1]) * 1024 / 1e6


def measure(case, time_limit, report=lambda _: None):
    """Report that the call starts, and then its seconds, its added megabytes and how it ended."""
    arguments = [own() if isinstance(own, Unmeasured) else own for own in case.arguments]
    # Freed memory would be used again unseen, and the peak so far would hide this one.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    report(None)
    before, start = megabytes("RssAnon"), time.perf_counter()
    try:
        answer = case.function(*arguments, **case.keywords, time_limit=time_limit)
        if isinstance(answer, Iterator):
            deque(answer, maxlen=0)
        said = getattr(answer, "status", getattr(answer, "unfinished", None))
        ending = said if isinstance(said, str) else "done"
    except (sgt.NotFinishedError, sgt.LimitError) as error:
        ending = str(error)
    seconds = time.perf_counter() - start
    report((seconds, megabytes("VmHWM") - megabytes("RssFile") - before, ending))


def measured_apart(case, time_limit):
    """Measure in a copy of this process, which can be ended if the call runs on and on."""
    forking = multiprocessing.get_context("fork")
    receiver, sender = forking.Pipe(duplex=False)
    process = forking.Process(target=measure, args=(case, time_limit, sender.send))
    process.start()
    sender.close()
    try:
        receiver.recv()
        is_over = receiver.poll(time_limit + GIVE_UP_SECONDS)
        return receiver.recv() if is_over else (np.inf, 0, "hung")
    except EOFError:
        return np.inf, 0, "crashed"
    finally:
        process.kill()
        process.join()


def named_cases():
    for name, (build, d) in SCREENS.items():
        for case in cases_on(build(), d):
            yield f"{name}: {case.function.__qualname__} {case.words}", case
    for case in synthesis_cases():
        yield f"{case.function.__qualname__} {case.words}", case


def main(words, time_limit):
    warnings.simplefilter("ignore")
    subprocess.run([sys.executable, "-m", "sgt_exact", "compile"], check=True)
    small = list(cases_on(near_constant(60, 20, 3)(), 4))
    if missed := functions_with_limits() - {case.function for case in [*small, *synthesis_cases()]}:
        raise SystemExit(f"there is no case for {sorted(own.__qualname__ for own in missed)}")
    for case in small:  # This loads the libraries, which are a part of the process.
        measure(case, time_limit=0.1)
    count = failures = 0
    for name, case in named_cases():
        if all(word in name for word in words):
            seconds, added, ending = measured_apart(case, time_limit)
            most = case.keywords.get("memory_limit") or np.inf
            is_broken = seconds > time_limit + GRACE_SECONDS or added > most
            count, failures = count + 1, failures + is_broken
            verdict = "BROKEN" if is_broken else "kept"
            print(f"{verdict:6} {seconds:5.2f} s {added:5.0f} MB  {name}: {ending:.60}", flush=True)
    print(f"{count - failures} of {count} calls kept their limits")
    return failures


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the cases whose names have all these")
    parser.add_argument("--time-limit", type=float, default=1)
    sys.exit(main(**vars(parser.parse_args())) > 0)
