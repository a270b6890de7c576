"""A browser for the tests of the report and the page. Any error in a page, or request to elsewhere, fails the test."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

OFFLINE = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]


@contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("RUSHFRONT_REQUIRE_BROWSER") else pytest.skip
        give_up("no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*OFFLINE, "--disable-gpu"])


def watch(page, home):
    """Return a list that gathers a page's faults."""
    faults = []

    def check_request(request):
        if not request.url.startswith((home, "blob:", "data:")):
            faults.append(request.url)

    def check_message(message):
        is_refusal = "Failed to load resource" in message.text  # The page shows those itself.
        if message.type == "error" and not is_refusal:
            faults.append(message.text)

    page.on("request", check_request)
    page.on("console", check_message)
    page.on("pageerror", lambda error: faults.append(error))
    return faults


def drawn(page, selector):
    """Return the text and the box of each element, from left to right."""
    script = "all => all.map(one => ({text: one.textContent, ...one.getBoundingClientRect().toJSON()}))"
    page.wait_for_selector(selector, state="attached")
    return sorted(page.eval_on_selector_all(selector, script), key=lambda box: box["left"])


def rows_of(page, title):
    """Return the cells of the table under a title."""
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.eval_on_selector_all(f'[data-title="{title}"] tbody tr', script)


def downloaded(page, act):
    with page.expect_download() as event:
        act()
    return event.value.path().read_bytes()
