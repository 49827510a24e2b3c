"""Debian's Chromium under Playwright, and a browser's part over plain HTTP."""

import os
from contextlib import closing, contextmanager
from pathlib import Path

import httpx
import lxml.html

from tests.support.hubs import ok
from tests.support.outside import tool

DESKTOP = {"width": 1280, "height": 800}
PHONE = {"width": 390, "height": 800}
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
_LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"


@contextmanager
def chromium():
    from playwright.sync_api import expect, sync_playwright

    program = tool("chromium")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=[*_QUIET, "--disable-sync", _LOOPBACK_ONLY])
        yield browser
        browser.close()


class Session(httpx.Client):
    """A browser without scripts: it keeps cookies, asks for HTML and follows redirects."""

    def __init__(self, url, person=None):
        super().__init__(base_url=url, headers={"Accept": "text/html"}, follow_redirects=True, timeout=90, verify=False)
        if person:
            credentials = {"username": person.username, "password": person.password}
            ok(self.post("/login", data=credentials, follow_redirects=False), 303)

    def read(self, route, *statuses):
        """The page's `main` element, from lxml."""
        return main_of(ok(self.get(route), *statuses))

    def submit(self, route, *statuses, **fields):
        """Post a form, and give the `main` element of the page that follows."""
        return main_of(ok(self.post(route, data=fields), *statuses))


def page_of(iri):
    """Where the file browser shows a collection, directory or file."""
    return iri.replace("/api/webdav/", "/collections/")


def main_of(response):
    return lxml.html.fromstring(response.text).find(".//main")


def text_of(element):
    return " ".join(element.text_content().split())


# A test clicks sooner than any person, and could do so before a page's modules listen.
NO_CLICKS_WHILE_LOADING = """{
  const sheet = new CSSStyleSheet();
  sheet.replaceSync("html { pointer-events: none }");
  document.adoptedStyleSheets = [sheet];
  addEventListener("DOMContentLoaded", () => sheet.replaceSync(""));
}"""


class Tab:
    """A Playwright page, with a few more verbs. It collects the console's errors in `errors`."""

    def __init__(self, browser, url):
        self.page = browser.new_context(viewport=DESKTOP, reduced_motion="reduce").new_page()
        self.page.set_default_timeout(60_000)
        self.page.add_init_script(NO_CLICKS_WHILE_LOADING)
        self.site = url
        self.errors = []
        self._expected = []
        self.page.on("console", lambda message: message.type == "error" and self._note(message))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))

    def __getattr__(self, name):
        return getattr(self.page, name)

    def visit(self, route):
        return self.page.goto(route if route.startswith("http") else self.site + route)

    def choose_files(self, files):
        field = self.page.locator("#choose-files")
        field.wait_for(state="attached")
        self.page.wait_for_load_state()
        field.set_input_files(files)

    def sign_in(self, person):
        with closing(Session(self.site, person)) as session:
            cookies = [
                {"name": name, "value": value, "url": self.site + "/"} for name, value in session.cookies.items()
            ]
        self.page.context.add_cookies(cookies)
        return self

    def expect_refusal(self, status):
        """Chromium logs every answer of 400 and up as an error, even a form that comes back with its mistakes."""
        self._expected.append(f"status of {status}")

    def check(self, name):
        """No serious axe finding, and no sideways scrolling on a phone. With TEST_SCREENSHOTS, also two pictures."""
        # Text can be found before the styles have arrived, and what is still being fetched is dimmed.
        self.page.wait_for_load_state()
        self.page.wait_for_selector('[aria-busy="true"]', state="detached")
        faults = self.accessibility_faults()
        assert not faults, f"{name}: {faults}"
        for width, size in (("phone", PHONE), ("desktop", DESKTOP)):
            self.page.set_viewport_size(size)
            if folder := os.environ.get("TEST_SCREENSHOTS"):
                self.page.screenshot(path=Path(folder) / f"{name}-{width}.png", full_page=True)
            assert self.page.evaluate("document.documentElement.scrollWidth") <= size["width"], f"{name} is too wide"

    def accessibility_faults(self):
        from axe_playwright_python.sync_playwright import Axe

        # It is evaluated by the debugger, so the page keeps its Content-Security-Policy.
        found = Axe().run(self.page, options={"resultTypes": ["violations"], "preload": False}).response["violations"]
        serious = (each for each in found if each["impact"] in ("serious", "critical"))
        return [(each["id"], [node["html"][:200] for node in each["nodes"][:3]]) for each in serious]

    def _note(self, message):
        if not any(each in message.text for each in self._expected):
            self.errors.append(f"{message.text} ({message.location.get('url')})")


def form_values(main):
    """What a browser would send of the first form, as a list for each name."""
    for template in main.findall(".//template"):
        template.drop_tree()
    values = {}
    for name, value in main.find(".//form").form_values():
        values.setdefault(name, []).append(value)
    return values
