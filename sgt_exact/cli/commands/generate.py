"""The `generate` command."""

from dataclasses import replace
from inspect import signature
from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Option

import sgt_exact as sgt
from sgt_exact.cli import files, options
from sgt_exact.cli.assumptions import TypedAssumptions
from sgt_exact.cli.exits import Exit
from sgt_exact.cli.output import result_stream, say, say_json, warn, writing_to
from sgt_exact.problem.labels import counted
from sgt_exact.problem.random_designs import FAMILIES, default_family, family_named
from sgt_exact.runtime.arguments import generator, one_of
from sgt_exact.runtime.errors import InvalidValueError

_CONSTRUCTIONS = ("individual", "grid", "binary", "constant-weight", "kautz-singleton", "steiner")


def generate(
    n: options.N,
    tests: Annotated[int | None, Option(help="The number of tests of a random design.")] = None,
    gamma: options.Gamma = None,
    rho: options.Rho = None,
    p: Annotated[
        float | None, options.chance("The chance that an item joins a test.", "--p")
    ] = None,
    family: Annotated[
        str | None,
        Option(
            help=f"Random: {', '.join(FAMILIES)}; by default, what --gamma, --p or --rho implies. "
            f"Constructed: {', '.join(_CONSTRUCTIONS)}."
        ),
    ] = None,
    disjunct: Annotated[int | None, Option(help="For kautz-singleton: the d to allow for.")] = None,
    d: Annotated[
        int | None, Option("--d", help="Also draw this many defectives, and their outcomes.")
    ] = None,
    prevalence: Annotated[
        str | None,
        Option(
            metavar="NUMBER|FILE", help="Instead of --d: each item's chance of being defective."
        ),
    ] = None,
    sensitivity: options.Sensitivity = None,
    specificity: options.Specificity = None,
    seed: options.Seed = 0,
    out: Annotated[Path | None, Option(help="The file to write. By default, print it.")] = None,
    force: options.Force = False,
    json: options.Json = False,
) -> Exit:
    """Write a design, or with --d or --prevalence, a random instance."""
    from sgt_exact.formats.stored import instance_json

    typed = TypedAssumptions(prevalence, sensitivity, specificity)
    typed.check_apart(out)
    files.check_out(out, force=force)
    rng, family = generator(seed), family or default_family(rho=rho, p=p)
    if one_of("--family", family, (*FAMILIES, *_CONSTRUCTIONS)) in _CONSTRUCTIONS:
        design = _constructed(family, n, tests=tests, gamma=gamma, rho=rho, p=p, disjunct=disjunct)
    elif tests is None or disjunct is not None:
        raise InvalidValueError(f"the {family} family needs --tests, and takes no --disjunct")
    else:
        design = family_named(family, n=n, tests=tests, gamma=gamma, rho=rho, p=p).sample(rng)
        _warn_of_twins(design)
    design = replace(design, description=f"Generated in the {family} family, with seed {seed}.")
    model = typed.about(design)[0] | {"d": d}
    is_bare = all(value is None for value in model.values())
    subject = design if is_bare else sgt.simulate(design, **model, seed=rng)
    if out is None:
        with writing_to(stream := result_stream()):
            instance_json.write(subject, stream.buffer, one_line=json)
            stream.flush()
        return Exit.DONE
    files.save(subject, out, force=force)
    if json:
        sizes = {"n": n, "tests": design.tests, "d": d, "seed": seed}
        say_json({"file": str(out), "family": family} | sizes)
    else:
        truth = subject.truth if isinstance(subject, sgt.Instance) else None
        kind = "design" if truth is None else f"instance with {counted(len(truth), 'defective')}"
        say(f"wrote {out}: {family} {kind}, {counted(n, 'item')}, {counted(design.tests, 'test')}")
    return Exit.DONE


def _warn_of_twins(design: "sgt.Design") -> None:
    # Items with the same sum of random keys over their tests have the same tests, but for 2^-64.
    keys = np.random.default_rng(0).integers(2**64, size=design.tests, dtype=np.uint64)
    start, members = design.item_rows
    sums = np.concatenate((np.zeros(1, np.uint64), np.cumsum(keys[members])))[start]
    if twins := design.n - len(np.unique(np.diff(sums))):
        warn(
            f"warning: {counted(twins, 'item')} of this random design cannot be told from another "
            "that is in the same tests; `sgt-exact design` searches for a better one"
        )


def _constructed(family: str, n: int, **sizes: float | None) -> "sgt.Design":
    build = getattr(sgt, f"{family.replace('-', '_')}_design")
    keywords = {"disjunct": "d", "gamma": "dimensions" if family == "grid" else "gamma"}
    given = {name: value for name, value in sizes.items() if value is not None}
    taken = signature(build).parameters
    for name in given:
        if keywords.get(name, name) not in taken:
            raise InvalidValueError(f"the {family} family takes no --{name}; leave it out")
    if "d" in taken and "disjunct" not in given:
        raise InvalidValueError(f"the {family} family needs --disjunct")
    design: sgt.Design = build(n=n, **{keywords.get(name, name): given[name] for name in given})
    return design
