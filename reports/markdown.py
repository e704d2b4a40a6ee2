"""A summary for a CI job, in GitHub's Markdown."""

import re
from collections.abc import Iterable, Iterator, Sequence

from rotcheck.reports import declarations, matrix, overview, wording
from rotcheck.reports.by_function import by_function
from rotcheck.reports.overview import SIGNS, Standing
from rotcheck.reports.unreached import unreached
from rotcheck.reports.upgrades import upgrades
from rotcheck.suites.outcome.results import Results

# GitHub drops a job summary of more than 1 MiB.
MAX_BYTES = 1_000_000
_LONGEST_TEXT = 600
_MOST_LINES = 12
# Faults that are graded wrong are listed even beyond this number.
_MOST_FINDINGS = 20
# This also limits the list of unreached branches.
_MOST_CHANGES = 50
_MOST_COLUMNS = 9
_WORD = re.compile(r"([^\s`|\\]+)")
# GitHub finds links, mentions, references, emoji and mathematics even in escaped text, but
# never in code.
_LIVE = re.compile(r"[@$]|://|www\.|(#|GH-)\d|:[\w+-]+:", re.IGNORECASE)
_MARKUP = re.compile(r"[`|\\*\[\]<>&~#]|(?<![^\W_])_|_(?![^\W_])")
# As entities these cannot end a cell or open a code span, whatever stands beside them.
_ENTITIES = {character: f"&#{ord(character)};" for character in "`|\\"}


def _defused(match: re.Match[str]) -> str:
    return _ENTITIES.get(match[0], f"\\{match[0]}")


def escape(text: str) -> str:
    """One line of Markdown that shows `text`, and does nothing else."""
    line = wording.one_line(text[:_LONGEST_TEXT]).strip() + "…" * (len(text) > _LONGEST_TEXT)
    parts = (
        f"`{part}`" if _LIVE.search(part) else _MARKUP.sub(_defused, part)
        for part in _WORD.split(line)
    )
    # What would start a list or a rule.
    return re.sub(r"^(\d+(?=[.)](?: |$))|(?=[-+=]))", r"\1\\", "".join(parts))


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    yield f"| {' | '.join(map(escape, headers))} |"
    yield "|---" * len(headers) + "|"
    for row in rows:
        yield f"| {' | '.join(map(escape, row))} |"
    yield ""


def _items(lines: wording.Lines, indent: str = "") -> Iterator[str]:
    for label, text in lines:
        parts = [part for part in text.split("\n") if part.strip()]
        shown = [*map(escape, parts[:_MOST_LINES]), *["…"] * (len(parts) > _MOST_LINES)]
        yield f"{indent}- {f'{label}: ' if label else ''}{' '.join(shown)}"


def _faults(standing: Standing, in_full: bool) -> Iterator[str]:
    """Every new one that is wrong is in full, whatever `in_full` says of the others."""
    subject = standing.subject
    shown = [f for i, f in enumerate(standing.faults) if i < _MOST_FINDINGS or f.grade == "wrong"]
    for function in by_function(shown, subject):
        yield from (f"#### {escape(function.name)}", "")
        for entry in function.entries:
            finding = entry.finding
            head = f"{entry.number}. {SIGNS[finding.grade]} {wording.grade(finding)}:"
            if (in_full or finding.grade == "wrong") and not finding.known:
                yield f"{head} **{escape(entry.title)}**"
                lines = wording.account(finding, subject, exact=False)
                lines.append(("check id", finding.lead.id))
                yield from _items(lines, " " * (len(str(entry.number)) + 3))
            else:
                cause = f". {finding.lead.diagnosis.text}" if finding.lead.diagnosis else ""
                text = entry.title + entry.gist + wording.pointers(finding) + cause
                yield f"{head} {escape(text)}"
        yield ""
    if rest := len(standing.faults) - len(shown):
        yield from (f"And {rest:,} more inaccurate.", "")


def _code(text: str) -> str:
    """A span that shows `text` whole: its fence is longer than any run of backticks inside."""
    line = wording.one_line(text)
    fence = "`" * (1 + max(map(len, re.findall("`+", line)), default=0))
    return f"{fence} {line} {fence}" if "`" in line else f"`{line}`"


def _conventions(standing: Standing) -> Iterator[str]:
    listed = declarations.conventions(standing.subject, standing.found)
    if listed:
        yield from (f"**Conventions.** {declarations.advice(standing.subject)}", "")
        for item in listed:
            yield f"- {SIGNS['convention']} {'known: ' * item.finding.known}{escape(item.title)}"
            yield from (f"  - {_code(p.code)} {escape(p.place)}".rstrip() for p in item.pastes)
        yield ""


def _unreached(standing: Standing) -> Iterator[str]:
    sentence, rows = unreached(standing.subject)
    if sentence:
        yield from (sentence, "")
    if rows:
        yield from (f"- {escape(place)}: {_code(code)}" for place, code in rows[:_MOST_CHANGES])
        rest = len(rows) - _MOST_CHANGES
        yield from ([f"- and {rest:,} more", ""] if rest > 0 else [""])


def _upgrades(field: Sequence[Standing]) -> Iterator[str]:
    for upgrade in upgrades(field):
        yield from (f"### {escape(f'{upgrade.title}: {upgrade.summary}')}", "")
        yield from (*_items(upgrade.lines), "")


def _changes(standing: Standing) -> Iterator[str]:
    if (gate := standing.subject.gate) is None:
        return
    changes = standing.changes
    number = wording.count(len(changes), "change") if changes else "No change"
    yield from (f"{number} since the baseline {escape(gate.baseline)}.", "")
    if changes:
        rows = (
            (
                f"{SIGNS['worse']} worse" if c.worse else f"{SIGNS['pass']} pass",
                c.kind,
                c.check,
                c.text,
            )
            for c in changes[:_MOST_CHANGES]
        )
        yield from _table(("Gate", "Change", "Check", "What happened"), rows)
    if rest := changes[_MOST_CHANGES:]:
        worse = sum(change.worse for change in rest)
        yield from (f"And {wording.count(len(rest), 'more change')}, {worse:,} for the worse.", "")


def _operation_rows(standing: Standing) -> Iterator[tuple[str, str, str]]:
    for cell in matrix.cells(standing).values():
        text, allowed = cell.full, cell.allowance
        if allowed and allowed is not cell.measured:
            inputs = wording.region_text(allowed.binding, allowed.region)
            text += f"; for {inputs}: {wording.against_tier(allowed, standing.subject.precision)}"
        yield cell.name, f"{SIGNS[cell.state]} {wording.status(cell.state)}", text


def _side_by_side(field: Sequence[Standing]) -> Iterator[str]:
    states = set()
    for precision, group in overview.by_precision(field).items():
        yield from (f"### Worst error found, in multiples of {precision} epsilon", "")
        for start in range(0, len(group), _MOST_COLUMNS):
            some = group[start : start + _MOST_COLUMNS]
            columns = [matrix.cells(standing) for standing in some]
            states |= {cell.state for column in columns for cell in column.values()}
            rows = (
                [
                    matrix.row_name(row),
                    *(f"{SIGNS[c[row].state]} {c[row].brief}" if row in c else "" for c in columns),
                ]
                for row in matrix.in_order([row for column in columns for row in column])
            )
            yield from _table(["Operation", *(standing.short for standing in some)], rows)
    legend = ", ".join(f"{SIGNS[name]} {wording.status(name)}" for name in SIGNS if name in states)
    yield from (f"{legend}. {matrix.LEGEND}", "")


def _lines(results: Results) -> Iterator[str]:
    field = overview.standings(results)
    ranked = overview.ranked(field)
    state, verdict = overview.headline(field, results)
    yield from (f"## {SIGNS[state]} {escape(verdict)}", "")
    for caveat in overview.caveats(results):
        yield from (f"> {escape(caveat)}", "")
    if len(field) > 1:
        gated = any(standing.subject.gate for standing in field)
        rows = (
            [f"{SIGNS[s.grade]} {s.name}", *overview.ranking(s), *[s.verdict] * gated]
            for s in ranked
        )
        yield from _table(["Implementation", *overview.RANKING, *["verdict"] * gated], rows)
    yield from _upgrades(field)
    few = len(field) <= overview.FEW
    if not few:
        yield from _side_by_side(ranked)
    for standing in ranked:
        subject = standing.subject
        if len(field) > 1:
            heading = escape(f"{standing.name}: {standing.verdict}")
            yield from (f"### {SIGNS[standing.grade]} {heading}", "")
        for note in subject.notes:
            yield from (f"> {escape(note)}", "")
        yield from _changes(standing)
        yield from _faults(standing, in_full=few)
        yield from _conventions(standing)
        yield from _unreached(standing)
        if few and subject.checked:
            yield from _table(("Operation", "Status", "Worst found"), _operation_rows(standing))
        for label, text in [*overview.about(subject), ("checks", wording.tally(subject))]:
            yield from (f"{label.capitalize()}: {escape(text)}.", "")
    for name, why in results.left_out.items():
        yield from (f"Left out {escape(name)}: {escape(why.partition(chr(10))[0])}", "")
    facts = (f"{label}: {text}" for label, text in overview.facts(results) if label != "command")
    yield escape(" · ".join(facts))
    if results.command:
        yield from ("", f"Command: {escape(results.command)}")


def render(results: Results) -> str:
    kept, room = [], MAX_BYTES
    for line in _lines(results):
        room -= len(line.encode()) + 1
        if room < 0:
            kept += ["", "The rest is cut to fit a job summary; the HTML report has all of it."]
            break
        kept.append(line)
    return "\n".join(kept) + "\n"
