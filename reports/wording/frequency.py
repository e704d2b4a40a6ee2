"""How often a fault shows, in words."""

from rotcheck.reports.wording.text import Lines

_COMMON = 1e-3
_LARGE = (("trillion", 10**12), ("billion", 10**9), ("million", 10**6))


def _rounded(number: float) -> str:
    """The share is an estimate, so it gets one digit, or two below 100."""
    whole = round(number) if number < 100 else int(float(f"{number:.0e}"))
    for word, size in _LARGE:
        if whole >= size:
            return f"{whole // size:,} {word}"
    return f"{whole:,}"


def share(frequency: float) -> str:
    """A share above 0, as in "about 1 in 20,000 random inputs"."""
    if frequency >= 0.95:
        return "all random inputs" if frequency >= 1 else "nearly all random inputs"
    if frequency >= 0.28:
        tenths = round(10 * frequency)
        return f"about {'half of' if tenths == 5 else f'{tenths} in 10'} random inputs"
    if frequency >= 1e-15:
        return f"about 1 in {_rounded(1 / frequency)} random inputs"
    return "fewer than 1 in 10^15 random inputs"


def frequency_lines(frequency: float | None, everyday: bool | None) -> Lines:
    """A figure that was not measured is None, and gets no line."""
    lines = []
    if frequency is not None:
        never = "only special inputs fail: no random one did (unit length, angles within ±180°)"
        lines.append(("how often", f"{share(frequency)} fail" if frequency > 0 else never))
    # A program will meet a bug that random inputs often hit, whether or not round angles do.
    if everyday or (everyday is not None and (frequency or 0) < _COMMON):
        yes = "yes: a round angle, an axis-aligned vector or the code's own output triggers it"
        no = "no: round angles, axis-aligned vectors and the code's own outputs did not trigger it"
        lines.append(("everyday", yes if everyday else no))
    return lines


def frequency_briefly(frequency: float | None, everyday: bool | None) -> str:
    """The same for a finding that gets one line."""
    hit = [share(frequency)] if frequency is not None and frequency > 0 else []
    if everyday and (frequency or 0) < 1:
        hit.append("some everyday inputs")
    if hit:
        return f"fails on {' and '.join(hit)}"
    return "" if frequency is None else "no random input tried hits it"
