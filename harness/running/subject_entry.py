"""A subject's entry in the results."""

from rotcheck.adapters.translation import routes
from rotcheck.contract.subject import Subject, SubjectInfo
from rotcheck.settings.options import Options
from rotcheck.suites.outcome.results import SubjectResult
from rotcheck.suites.surveys.declarations import idle_declarations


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
        notes=idle_declarations(info, options.limits),
        checks=[],
    )
