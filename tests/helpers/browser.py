"""Headless Chromium for tests of pages. Its fixtures are registered in conftest.py."""

import pytest

FLAGS = (
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
)
LAPTOP, PHONE = {"width": 1280, "height": 720}, {"width": 390, "height": 800}
PATIENCE = 60_000
"""In milliseconds. WebGL in software is slow on a busy machine."""
WITHOUT_WEBGL = """{
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, options) {
        return kind === "webgl2" ? null : getContext.call(this, kind, options);
    };
}"""


@pytest.fixture(scope="session")
def browser(chromium):
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@pytest.fixture
def visit(browser):
    """Open a file or an address. A console error, a dialog or a request elsewhere fails the test.

    The page has the list ``complaints``, for a test that expects one. A test that is not about
    the model turns ``webgl`` off, which spares it the cost of WebGL in software.
    """
    pages = []

    def visit(place, size=LAPTOP, webgl=True):
        address = place if isinstance(place, str) else place.as_uri()
        page = browser.new_page(viewport=size)
        page.set_default_timeout(PATIENCE)
        page.complaints = said = []
        own = (address, "data:")
        page.on("console", lambda line: line.type == "error" and said.append(line.text))
        page.on("pageerror", lambda error: said.append(str(error)))
        page.on("dialog", lambda dialog: (said.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda asked: asked.url.startswith(own) or said.append(asked.url))
        if not webgl:
            page.add_init_script(WITHOUT_WEBGL)
        pages.append(page)
        page.goto(address)
        return page

    yield visit
    complaints = [text for page in pages for text in page.complaints]
    for page in pages:
        page.context.close()
    assert complaints == []
