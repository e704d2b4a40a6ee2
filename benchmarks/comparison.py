"""Regenerates docs/reference/comparison.md and the picture docs/pole.png.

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

The first table counts each library's findings by [grade](glossary.md#grades), and
[another page](faults.md) describes the bugs. A library with more operations has more to get wrong,
and one mistake counts for each function that it affects. jaxlie and kornia are only on that page,
because they are judged mainly on their derivatives.

The other tables give the worst error found in the most common operations. For every operation, and
for plots and timings, run:

<!-- not run: it builds every library -->
```sh
rotcheck compare --all --html report.html
```

`python benchmarks/comparison.py -I path/to/phynity/src` writes this page.

"""
COMMON = {
    "rotate_vector",
    "angle_between",
    "quat_to_matrix",
    "matrix_to_quat",
    "quat_to_euler",
    "quat_to_axis_angle",
    "slerp",
    "rotation_between",
    "look_at",
}


def shortened(report: str) -> str:
    """The report's tables, with only the rows of the common operations."""
    # Each subject's own part starts with a heading that bears its sign.
    tables = re.split(r"\n### \W ", report)[0]
    rows = re.compile(r"^\| ([a-z]\w*)([^|]*)\|.*\n", re.MULTILINE)
    # Text after the name marks a further function, or the Euler sequences.
    return rows.sub(lambda row: row[0] if row[1] in COMMON and row[2] == " " else "", tables)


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
    write_text(DOCS / "reference/comparison.md", HEAD + shortened(markdown.render(results)))
    page_text = html.render(results)
    take_picture(page_text, browser)
    if options.html:
        write_text(options.html, page_text)
    print(
        f"{len(results.subjects)} subjects; the HTML report has {len(page_text.encode()):,} bytes"
    )


if __name__ == "__main__":
    main()
