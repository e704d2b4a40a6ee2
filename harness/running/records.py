"""A subject's entry in the results, and the whole of it for a recording."""

from pathlib import Path

from rotcheck.adapters.recordings import read_recording
from rotcheck.adapters.translation import routes
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.operations import operation_named
from rotcheck.contract.precision import parse_precision
from rotcheck.contract.subject import Declaration, Offer, Subject, SubjectInfo
from rotcheck.options import Options
from rotcheck.suites.recorded import judge_recording
from rotcheck.suites.results import SubjectResult


def subject_result(
    info: SubjectInfo, options: Options, source: Subject | str, language: str
) -> SubjectResult:
    """Without any checks yet."""
    offers = info.operations.items()
    return SubjectResult(
        name=info.name,
        version=info.version,
        precision=info.precision,
        source=source if isinstance(source, str) else "",
        include_dirs=[str(folder) for folder in options.include_dirs],
        origin=info.origin,
        language=language,
        conventions=info.conventions,
        operation_conventions={name: o.conventions for name, o in offers if o.conventions},
        choices=list(info.choices),
        functions={
            name: function
            for name, route in routes(info).items()
            if (function := info.function_of(route.native))
        },
        tiers=options.limits.profile.tolerances(info.precision),
        checks=[],
    )


def check_recording(path: Path, options: Options) -> SubjectResult:
    if options.operation is None or options.precision is None:
        raise RotcheckError(
            f"{path} is a recording; say what it holds, as in "
            "--operation quat_to_euler --precision float32"
        )
    operation = operation_named(options.operation)
    info = SubjectInfo(
        name=path.stem,
        precision=parse_precision(options.precision),
        operations={operation.name: Offer()},
        choices=tuple(Declaration(choice, "declared by --declare") for choice in options.declare),
    )
    info.validate()
    result = subject_result(info, options, str(path), "recording")
    chunks = read_recording(path, operation, info.precision)
    result.checks, result.notes = judge_recording(
        chunks, operation, info, options.limits, options.check_ids()
    )
    return result
