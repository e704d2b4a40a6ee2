"""The names by which an adapter refers to a library's functions, and the imports behind them."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from rotcheck.adapters.scanning.js.listing import Listing, Route
from rotcheck.adapters.scanning.model import Symbol

# The adapter's own names, and the words that JavaScript keeps for itself.
_TAKEN = """
    Adapter adapter into layout scalar out out1 out2 out3 result sequence order row i m q v w x y z
    Object Array Float32Array Float64Array undefined await break case catch class const continue
    debugger default delete do else enum export extends false finally for function if import in
    instanceof interface let new null package private protected public return static super switch
    this throw true try typeof var void while with yield
"""
# Stands for the whole module among the names that are imported from it.
_ALL = "*"


class Imports:
    def __init__(self, listing: Listing, folder: Path, taken: Iterable[str]) -> None:
        """`folder` is the adapter's, and `taken` are more names that it uses itself."""
        self._listing, self._folder = listing, folder
        self._taken = {*_TAKEN.split(), *taken}
        # For each module, what is imported from it and under which name.
        self._names: dict[int, dict[str, str]] = defaultdict(dict)

    def unused(self, wish: str) -> str:
        """A name like `wish`, which is taken from here on."""
        wish = re.sub(r"[^\w$]+(.?)", lambda match: match[1].upper(), wish)
        wish = f"_{wish}" if wish[:1].isdigit() or not wish else wish
        others = (f"{wish}_{number}" for number in count(2))
        name = (
            next(other for other in others if other not in self._taken)
            if wish in self._taken
            else wish
        )
        self._taken.add(name)
        return name

    def specifier(self, index: int) -> str:
        return self._listing.modules[index].imported_from(self._folder)

    def refer(self, route: Route) -> str:
        index, (first, *rest) = int(route[0]), map(str, route[1:])
        own = self._listing.modules[index].name
        wish = self._listing.defaults.get(index, own) if first == "default" else first
        if (
            self._listing.has_several_targets
            and not rest
            and first != "default"
            and first[0].islower()
        ):
            # Two files may each have a `multiply`.
            first, wish, rest = _ALL, own, [first]
        if first not in self._names[index]:
            self._names[index][first] = self.unused(wish)
        return ".".join([self._names[index][first], *rest])

    def symbol(self, symbol: Symbol) -> str:
        return self.refer(self._listing.symbols[symbol])

    def lines(self) -> list[str]:
        found = []
        for index, names in sorted(self._names.items()):
            source = json.dumps(self.specifier(index), ensure_ascii=False)
            own = sorted((n, local) for n, local in names.items() if n not in (_ALL, "default"))
            named = [name if name == local else f"{name} as {local}" for name, local in own]
            if "default" in names:
                found.append(f"import {names['default']} from {source};")
            if _ALL in names:
                found.append(f"import * as {names[_ALL]} from {source};")
            if named:
                line = f"import {{ {', '.join(named)} }} from {source};"
                long = f"import {{\n{listed(named)}\n}} from {source};"
                found.append(line if len(line) <= 100 else long)
        return found


def listed(items: Iterable[str]) -> str:
    """On indented lines, each with as many as fit."""
    lines = [" "]
    for item in items:
        lines += [" "] * (len(f"{lines[-1]} {item},") > 100)
        lines[-1] += f" {item},"
    return "\n".join(lines)
