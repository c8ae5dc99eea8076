"""The `solve` command."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import sgt_exact as sgt
from sgt_exact.cli import files, options
from sgt_exact.cli.assumptions import TypedAssumptions
from sgt_exact.cli.delivery import files_first
from sgt_exact.cli.exits import Exit, gravest
from sgt_exact.cli.folders import Found, instances_in, refuse_other_file
from sgt_exact.cli.output import progress, say_json, warn
from sgt_exact.cli.reports.solve import Report, say_details, say_summary, summary_row
from sgt_exact.formats.files import check_writable, naming
from sgt_exact.problem.choices import BACKENDS, BUILT_IN_DECODERS, DECODERS, Backend
from sgt_exact.problem.instance import Instance, assuming
from sgt_exact.runtime.arguments import one_of, whole
from sgt_exact.runtime.deadline import Deadline
from sgt_exact.runtime.errors import InvalidValueError
from sgt_exact.runtime.plugins import by_name
from sgt_exact.runtime.threads import spread


def solve(
    source: files.Source,
    paths: Annotated[
        list[Path],
        Argument(
            metavar="PATH", help="Instances, designs with --outcomes, or folders of .json files."
        ),
    ],
    recursive: options.Recursive = False,
    decoder: Annotated[
        str | None, Option(help=f"One of {', '.join(BUILT_IN_DECODERS)}, or your module:function.")
    ] = None,
    backend: Annotated[str, Option(help=f"For sss: one of {', '.join(BACKENDS)}.")] = "auto",
    reduce: Annotated[
        bool, Option(help="Turn off to give the solver the whole model, as an independent check.")
    ] = True,
    tolerant: Annotated[
        bool, Option("--tolerant", help="Allow wrong tests: the fewest, then the fewest items.")
    ] = False,
    prevalence: options.Prevalence = None,
    sensitivity: options.Sensitivity = None,
    specificity: options.Specificity = None,
    certificate: Annotated[
        Path | None,
        Option(metavar="PATH", help="Also write a proof for `verify`; for several, name a folder."),
    ] = None,
    d: options.KnownD = None,
    seed: options.Seed = 0,
    time_limit: options.TimeLimit = None,
    workers: Annotated[int, Option(help="How many files to solve at once.")] = 1,
    out: options.ItemTable = None,
    force: options.Force = False,
    json: options.Json = False,
) -> Exit:
    """Find the fewest items that explain the outcomes, with proof.

    It also says whether that set is the only one. Given a prevalence, or tests that can be wrong,
    by the options or by the file, it finds the most likely set instead.

    The time limit is for each file. --seed is for the optimal decoder.
    """
    typed = TypedAssumptions(prevalence, sensitivity, specificity, source.options.get("encoding"))
    request = _Request(
        # Scripts may name "sss" beside a prevalence, and mean the most likely set.
        decoder=None if decoder == "sss" and prevalence is not None else decoder,
        backend=one_of("--backend", backend, BACKENDS),
        reduce=reduce,
        tolerant=tolerant,
        certify=certificate is not None,
        typed=typed,
        d=d,
        seed=seed,
        time_limit=time_limit,
    )
    request.check()
    whole("--workers", workers, least=1)
    is_single = len(paths) == 1 and not paths[0].is_dir()
    if out is not None and not is_single:
        raise InvalidValueError("--out takes the answer to one file; for several, use --json")
    if is_single and not (certificate and certificate.is_dir()):
        found = [Found(paths[0], certificate)]
    else:
        found = instances_in(paths, certificate, recursive)
    for file, proof in found:
        source.check_apart(file, out, proof)
        if proof is not None and (proof == certificate or proof.exists()):
            check_writable(proof, overwrite=force)
            if proof != certificate:
                refuse_other_file(proof)
    typed.check_apart(out)
    files.check_table_out(out, force=force)

    def save_certificate(report: Report, proof: Path | None) -> None:
        if proof is not None and report.certificate is not None:
            files.save_certificate(report.certificate, proof, force=force)

    if is_single:
        report = request.report_on(paths[0], source)
        with files_first(lambda: say_json(report.record()) if json else say_details(report)):
            if out is not None:
                files.save_table(report.item_rows(), out, force=force)
            save_certificate(report, found[0].certificate)
        return report.exit

    def report_or_error(one: Found) -> Report | sgt.InputError:
        try:
            report = request.report_on(one.file, source)
            save_certificate(report, one.certificate)
        except sgt.InputError as error:
            return error
        return report

    return _solve_each(report_or_error, found, workers, json=json)


@dataclass(frozen=True, kw_only=True)
class _Request:
    """What the options ask of each file."""

    decoder: str | None
    backend: Backend
    reduce: bool
    tolerant: bool
    certify: bool
    typed: TypedAssumptions
    d: int | None
    seed: int
    time_limit: float | None

    @property
    def _wants_smallest(self) -> bool:
        return not self.reduce or self.tolerant or self.certify

    def check(self) -> None:
        """Refuse options that are wrong or at odds, before any file is read."""
        decoder, typed = self.decoder, self.typed
        if decoder is not None and ":" in decoder:
            files.import_from_current_folder()
            by_name("decoder", [decoder], BUILT_IN_DECODERS)
        elif decoder is not None:
            one_of("--decoder", decoder, BUILT_IN_DECODERS)
        Deadline(self.time_limit)
        is_own_search = decoder in (None, "sss") and self.backend == "auto" and self.reduce
        if self.certify and (not is_own_search or self.tolerant):
            raise InvalidValueError(
                "--certificate proves a smallest set by our own search; leave out --decoder, "
                "--backend, --no-reduce and --tolerant"
            )
        is_noisy = {typed.sensitivity, typed.specificity} - {None, 1}
        has_model = typed.prevalence is not None or is_noisy
        if has_model and (self._wants_smallest or decoder in DECODERS):
            raise InvalidValueError(
                "--prevalence, --sensitivity and --specificity are for the most likely set, bp and "
                "lp; leave out --decoder, --no-reduce, --tolerant and --certificate"
            )

    def report_on(self, file: Path, source: files.Source) -> Report:
        """Read a file and decode it."""
        instance = source.instance(file)
        keywords, costs = self.typed.about(instance.design)
        with naming(file):
            question = assuming(instance, None, **keywords)
            name = self.decoder or ("sss" if self._wants_smallest else _default_decoder(question))
            # A prevalence takes the place of d, so --d is then as unused as it is by SSS.
            uses_d = name not in set(DECODERS) - {"optimal"} and self.typed.prevalence is None
            if self.d is not None and uses_d:
                question = assuming(question, self.d)
            elif self.d is not None:
                warn(f"warning: {name} does not use --d here; --decoder optimal and `explain` do")
            if name in DECODERS and not question.assumptions.are_tests_perfect:
                warn(f"warning: {file}: its tests can be wrong, but {name} takes them to be right")
            if self.certify:
                proved = sgt.certify(question, time_limit=self.time_limit)
                return Report(file, instance, question, proved.solution, proved)
            solution = sgt.solve(
                question,
                name,
                backend=self.backend,
                time_limit=self.time_limit,
                unique=True,
                reduce=self.reduce,
                tolerant=self.tolerant,
                seed=self.seed,
            )
        return Report(file, instance, question, solution, costs=costs)


def _solve_each(
    report_or_error: Callable[[Found], Report | sgt.InputError],
    found: list[Found],
    workers: int,
    *,
    json: bool,
) -> Exit:
    codes, rows = [], []
    try:
        with progress(every=0) as advance, spread(report_or_error, found, workers) as results:
            for done, (file, _) in enumerate(found):
                advance(done + 1, len(found), str(file))
                if isinstance(result := next(results), sgt.InputError):
                    warn(f"error: {result}")
                    codes.append(Exit.BAD_INPUT)
                    continue
                if json:
                    say_json(result.record())
                codes.append(result.exit)
                rows.append(summary_row(result))
    finally:  # Ctrl-C keeps the answers so far.
        if not json:
            say_summary(rows, codes)
    return gravest(codes)


def _default_decoder(instance: Instance) -> str:
    is_classical = instance.prevalence is None and instance.assumptions.are_tests_perfect
    return "sss" if is_classical else "most_likely"
