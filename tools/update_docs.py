"""Rewrites every part of the docs that comes from the code.

    python tools/update_docs.py            the tables, the causes page and all printed output
    python tools/update_docs.py --tables   skip the printed output, which takes a minute

The comparison of libraries needs every toolchain, so benchmarks/comparison.py writes that page.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from manual import examples, pages, tables

from rotcheck.contract.files import write_text


def with_real_output(text: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        project = shutil.copytree(pages.ROOT / "examples", Path(folder, "project"))
        return examples.run(text, project)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--tables", action="store_true", help="skip the printed output")
    options = parser.parse_args()
    # The README comes last, because it quotes the tutorial.
    for page in sorted(pages.PAGES, key=lambda page: page.parent == pages.ROOT):
        old = pages.read(page)
        new = tables.updated(page)
        if examples.prints_output(new) and not options.tables:
            new = with_real_output(new)
        if new != old:
            write_text(page, new)
            print(f"Updated {pages.name_of(page)}")


if __name__ == "__main__":
    main()
