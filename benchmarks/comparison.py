"""Regenerates docs/reference/comparison.md and the README's picture.

    python benchmarks/comparison.py [-I DIR] [--html FILE]

Needs the test extra, every toolchain, and Chromium on PATH.
"""

import argparse
import re
import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import rotcheck
from rotcheck.adapters.sources import bundled
from rotcheck.contract.files import write_text
from rotcheck.reports import html, markdown

DOCS = Path(__file__).parents[1] / "docs"
PLOT = "#plot-quat-to-euler-pole-plus-90"
HEAD = """# The libraries compared

`python benchmarks/comparison.py` writes this page; for Phynity's rows add `-I` with its `src`
folder. Each figure is the worst error found. Only `wrong` and `inaccurate`
[findings](reports.md#grades) are faults, and [Faults](faults.md) confirms them by direct calls. A
slip that shows in several functions counts for each of them here, and has one row there. A library
that offers more operations has more to get wrong. jaxlie and kornia, which are judged mainly on
their derivatives, are only there.

For each finding, and for plots, disagreements and speed, run
`rotcheck compare --all --html report.html`.

"""


def take_picture(page_text: str, browser: str) -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "report.html")
        write_text(path, page_text)
        chromium = playwright.chromium.launch(executable_path=browser)
        page = chromium.new_page(viewport={"width": 1280, "height": 900}, device_scale_factor=1.5)
        page.goto(path.as_uri())
        box = page.locator(PLOT).bounding_box()
        margin = {"x": -16, "y": 0, "width": 32, "height": 16}
        clip = {key: box[key] + extra for key, extra in margin.items()}
        page.screenshot(path=DOCS / "pole.png", clip=clip, full_page=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("-I", dest="include_dirs", action="append", metavar="DIR")
    parser.add_argument("--html", type=Path, help="also keep the whole report")
    options = parser.parse_args()
    browser = shutil.which("chromium") or sys.exit("chromium is not on PATH")
    libraries = [
        f"{name}:{precision}" if len(subject.precisions) > 1 else name
        for name, subject in bundled().items()
        if not subject.apart and (name != "phynity" or options.include_dirs)
        for precision in subject.precisions
    ]
    results = rotcheck.compare(*libraries, include_dirs=options.include_dirs, locate=False)
    for subject in results.subjects:
        # Paths on one machine mean nothing to a reader of the docs.
        subject.origin = subject.python = ""
    # The tables only: each subject's own part starts with a heading that bears its sign.
    tables = re.split(r"\n### \W ", markdown.render(results))[0]
    write_text(DOCS / "reference/comparison.md", HEAD + tables)
    page_text = html.render(results)
    take_picture(page_text, browser)
    if options.html:
        write_text(options.html, page_text)
    print(
        f"{len(results.subjects)} subjects; the HTML report has {len(page_text.encode()):,} bytes"
    )


if __name__ == "__main__":
    main()
