"""The page in headless Chromium."""

import shutil

import pytest

from rotcheck.reports import html

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
POLE = "#plot-quat-to-euler-pole-plus-90"

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def browser(unavailable):
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        unavailable("chromium is not on PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        unavailable("playwright is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a report. The test fails on any console message, script error or further request."""
    pages, trouble = [], []

    def open_report(results, width=1280, **settings):
        file = tmp_path / f"report{len(pages)}.html"
        file.write_text(html.render(results), encoding="utf-8")
        page = browser.new_page(viewport={"width": width, "height": 800}, **settings)
        pages.append(page)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", trouble.append)
        page.on("request", lambda sent: sent.url == file.as_uri() or trouble.append(sent.url))
        page.goto(file.as_uri())
        page.trouble = trouble
        return page

    yield open_report
    for page in pages:
        page.close()
    assert trouble == []


@pytest.fixture
def many(compared, crowd):
    subject = compared.subjects[0]
    subject.checks = [c for c in subject.checks if c.operation in ("quat_to_euler", "multiply")]
    return crowd(compared, 8)


def test_the_first_screen_has_the_verdict_and_the_findings(visit, recorded):
    page = visit(recorded)
    assert "1 fault (wrong) and 1 undeclared convention" in page.inner_text("h1")
    assert "The sign of yaw is flipped" in page.inner_text(".finding")
    for part in (page.locator(".finding").last, page.locator(".finding .frames")):
        box = part.bounding_box()
        assert box["y"] + box["height"] < 800


@pytest.mark.parametrize("number", [2, 5])
def test_markup_stays_text(visit, marked_up, markup, number):
    marked_up.subjects += marked_up.subjects[1:] * (number - 2)
    page = visit(marked_up, width=360)
    assert page.locator("#injected, img").count() == 0
    assert markup in page.inner_text("#findings")
    assert markup in page.text_content("dialog >> nth=0")
    assert page.text_content(f"{POLE} text.name[data-subject='0']").startswith(markup[:20])
    assert "\u202e" not in page.content()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_keyboard_opens_and_closes_a_cell(visit, many):
    page = visit(many)
    page.focus("#accuracy .scroll")
    for _ in range(len(many.subjects) + 1):
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    text = page.inner_text("dialog[open]")
    assert text.startswith("quat_to_euler in library-0")
    assert all(part in text for part in ("near-pole+90", "Minimal", "cause", "rotcheck replay"))
    page.keyboard.press("Escape")
    assert page.locator("dialog[open]").count() == 0
    assert page.evaluate("document.activeElement.title").startswith("wrong: ")
    page.keyboard.press("Enter")
    page.get_by_role("dialog", name="quat_to_euler in library-0").get_by_text("Close").click()
    assert page.locator("dialog[open]").count() == 0


def test_a_cell_opens_without_scripts(visit, recorded):
    page = visit(recorded, java_script_enabled=False)
    assert not page.is_visible("dialog")
    page.click("#accuracy td a")
    assert page.is_visible("dialog")


def test_the_legend_lights_a_line_by_mouse_and_keyboard(visit, many):
    page = visit(many)
    button = page.locator(f"{POLE} button[data-subject='7']")
    name = page.locator(f"{POLE} text[data-subject='7']")
    assert not name.is_visible()
    button.hover()
    assert name.is_visible()
    page.mouse.move(0, 0)
    assert not name.is_visible()
    button.press("Space")
    button.blur()
    assert name.is_visible()
    assert button.get_attribute("aria-pressed") == "true"


@pytest.mark.parametrize("kind", ["compared", "gated", "many"])
def test_nothing_overflows_a_narrow_screen(visit, request, kind):
    page = visit(request.getfixturevalue(kind), width=360)
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    too_wide = """[...document.querySelectorAll('dialog')].filter(dialog => {
        dialog.showModal();
        const wide = dialog.scrollWidth > dialog.clientWidth;
        dialog.close();
        return wide;
    }).map(dialog => dialog.id)"""
    assert page.evaluate(too_wide) == []
    broken = "[...document.links].filter(a => !document.getElementById(a.hash.slice(1))).length"
    assert page.evaluate(broken) == 0


def test_a_curve_ends_where_its_plot_does(visit, recorded):
    """Its points are steps from one to the next, so a slip would add up."""
    page = visit(recorded)
    outside = """[...document.querySelectorAll('.panel path')].filter(path => {
        const {x, y, width, height} = path.getBBox();
        return !(x > 50 && y > 0 && x + width < 470 && y + height < 314 && width + height > 0);
    }).length"""
    assert (page.locator(".curve").count() > 0, page.evaluate(outside)) == (True, 0)


def test_the_page_and_its_plots_follow_the_theme(visit, recorded):
    def colours():
        return page.evaluate(
            """[getComputedStyle(document.body).backgroundColor,
                getComputedStyle(document.querySelector('.curve')).stroke,
                getComputedStyle(document.querySelector('.panel text')).fill]"""
        )

    page = visit(recorded, color_scheme="light")
    light = colours()
    page.emulate_media(color_scheme="dark")
    assert all(a != b for a, b in zip(light, colours(), strict=True))
    page.click("#theme")
    assert colours() == light


def test_the_policy_blocks_whatever_the_page_did_not_bring(visit, recorded, tmp_path):
    page = visit(recorded)
    (tmp_path / "other.js").write_text("window.loaded = true")
    outcome = page.evaluate(
        """new Promise(resolve => {
            document.addEventListener('securitypolicyviolation', () => resolve('blocked'));
            const script = document.createElement('script');
            Object.assign(script, {src: 'other.js', onload: () => resolve('loaded')});
            document.body.append(script);
        })"""
    )
    assert outcome == "blocked"
    assert page.get_attribute("meta[http-equiv]", "content").startswith("default-src 'none';")
    page.trouble.clear()
