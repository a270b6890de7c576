import os
import shutil
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

import rushfront
from rushfront import Clock, Instance, solve, write_report
from tests.helpers import AWKWARD_NAMES, CASES, shop_with_a_wait

CLOCK = Clock("2026-03-02T06:00", "min")


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("RUSHFRONT_REQUIRE_BROWSER") else pytest.skip)("no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


@pytest.fixture
def open_report(browser, tmp_path):
    """Open a report offline. Any request, or any error in the page, fails the test."""
    faults, path = [], tmp_path / "report.html"

    def opened(result, width=1200, zone="Asia/Tokyo", **options):
        write_report(result, path, **options)
        page = browser.new_page(offline=True, viewport={"width": width, "height": 900}, timezone_id=zone)
        page.on("request", lambda request: request.url.startswith(("file:", "blob:")) or faults.append(request.url))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.goto(path.as_uri())
        return page

    yield opened
    assert not faults
    assert path.stat().st_size < 8_000_000


@pytest.fixture(scope="module")
def result():
    planned = dict(zip(AWKWARD_NAMES[:-2], range(30, 99, 7), strict=False))
    return solve(Instance(planned, dict(zip(AWKWARD_NAMES[-2:], (20, 45), strict=True)), b=0.001, now=10))


def drawn_order(page):
    """Return the labels of the bars in the new schedule's lane, from left to right."""
    bars = page.eval_on_selector_all(
        "#gantt .barlayer .point", "all => all.map(bar => [bar.firstChild.getBoundingClientRect(), bar.textContent])"
    )
    middle = np.mean([box["y"] for box, _ in bars])
    return [name for box, name in sorted(bars, key=lambda bar: bar[0]["x"]) if box["y"] > middle]


def download(page, path):
    with page.expect_download() as event:
        page.keyboard.press("Enter")
    event.value.save_as(path)
    return rushfront.read_jobs(path, now=10)


def test_clicking_a_point_shows_its_schedule_and_downloads_it(open_report, result, tmp_path):
    page, k = open_report(result, clock=CLOCK, title="<i>x</i>"), len(result.front) - 6
    schedule = result.front.schedule(k)
    assert drawn_order(page) == result.chosen.sequence != schedule.sequence

    dot = page.locator("#front .scatterlayer .trace").first.locator(".point").nth(k).bounding_box()
    page.mouse.click(dot["x"] + dot["width"] / 2, dot["y"] + dot["height"] / 2, delay=60)
    page.wait_for_function(f"() => document.getElementById('slider').value == {k}")
    assert drawn_order(page) == schedule.sequence
    worst = schedule.delay.argmax()
    assert page.locator("#delayed tbody tr").count() == schedule.broken_promises
    assert page.locator("#delayed tbody td").all_text_contents()[:3] == [
        schedule.sequence[worst],
        CLOCK.format(schedule.promised[worst]),
        CLOCK.format(schedule.finish[worst]),
    ]
    assert page.locator("main b, main i").count() == 0

    page.focus("#download")
    plan = download(page, tmp_path / "page.csv")
    assert (list(plan.names), plan.promises.tolist()) == (schedule.sequence, schedule.finish.tolist())
    rushfront.write_schedule(schedule, tmp_path / "own.csv", clock=CLOCK)
    ours, theirs = ((tmp_path / name).read_text().splitlines() for name in ("own.csv", "page.csv"))
    assert (ours[0], ours[-1].split(",")[-7:-3]) == (theirs[0], theirs[-1].split(",")[-7:-3])


def test_it_works_by_keyboard_on_a_narrow_screen(open_report, result, tmp_path):
    page = open_report(result, width=360)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    for key in ("Tab", "Home", "ArrowRight", "ArrowRight", *["Tab"] * 5):
        page.keyboard.press(key)
    assert list(download(page, tmp_path / "page.csv").names) == result.front.schedule(2).sequence
    page.fill("#budget", "200")
    assert page.input_value("#slider") == str(result.front.within(200))
    page.click("#pick-append")
    assert page.text_content("#delayed-title") == "No job is delayed"


def test_a_million_points_are_thinned_and_the_page_says_so(open_report):
    page = open_report(solve(rushfront.generate(130, 55)))
    dots = page.locator("#front .scatterlayer .trace").first.locator(".point").count()
    assert f"thinned to {dots:,} of its 1,297,764 points" in page.text_content("#thinned")


def test_the_largest_report_stays_under_8_mb(tmp_path):
    write_report(solve(rushfront.generate(7000, 3000, b=1e-6)), tmp_path / "large.html")
    assert (tmp_path / "large.html").stat().st_size < 8_000_000
    with pytest.raises(rushfront.LimitError, match="10,000 jobs"):
        write_report(solve(rushfront.generate(7001, 3000, b=1e-6)), tmp_path / "larger.html")


def bar_times(page):
    """Return when each bar of the new schedule starts and ends, as read off the drawn axis."""
    return page.evaluate("""() => {
        const gantt = document.getElementById("gantt"), axis = gantt._fullLayout.xaxis;
        const bars = gantt.calcdata.flat().filter((bar) => bar.p === 0 && bar.trace?.type !== "scatter" && "s0" in bar);
        return bars.sort((one, other) => one.s0 - other.s0).map((bar) => [axis.c2d(bar.s0), axis.c2d(bar.s1)]);
    }""")


@pytest.mark.parametrize("zone", ["UTC", "Asia/Shanghai", "Europe/Berlin", "America/Los_Angeles"])
def test_bars_keep_their_times_in_any_readers_zone(open_report, zone):
    page = open_report(solve(Instance([5, 16], [17])), zone=zone, clock=Clock("2026-03-28T08:00", "h"))
    times = ["2026-03-28 08:00", "2026-03-28 13:00", "2026-03-29 05:00", "2026-03-29 22:00"]
    assert bar_times(page) == [list(pair) for pair in pairwise(times)]


def cells(page, table):
    return [row.locator("td").all_text_contents() for row in page.locator(f"#{table} tbody tr").all()]


def test_orders_dates_idle_time_and_breaks(open_report, tmp_path):
    clock = Clock("2026-03-27T07:00", "h", shifts="Mo-Fr 06:00-14:00", timezone="Europe/Berlin")
    result = solve(shop_with_a_wait(), budget=5)
    page = open_report(result, clock=clock)
    assert cells(page, "orders") == [
        ["R", "2026-03-27 14:00", "2026-03-27 12:00", "late by 2 h"],
        ["S", "", "", "declined"],
    ]
    assert [(row[0], row[-1]) for row in cells(page, "delayed")] == [
        ("R", "nothing; it waits for its release"),
        ("C", "R"),
    ]
    assert bar_times(page)[1:3] == [["2026-03-27 12:00", "2026-03-27 14:00"], ["2026-03-30 06:00", "2026-03-30 12:00"]]
    assert {"Break", "Idle", "Due", "Deadline"} <= set(page.locator("#gantt .legendtext").all_text_contents())

    page.focus("#download")
    download(page, tmp_path / "page.csv")
    rushfront.write_schedule(result.chosen, tmp_path / "own.csv", clock=clock)
    assert (
        pd.read_csv(tmp_path / "page.csv", dtype={"duration": float})
        .astype(object)
        .equals(pd.read_csv(tmp_path / "own.csv").astype(object))
    )
    page.click("#pick-append")
    assert page.text_content("#alarm") == "This schedule misses the deadline of R."


def test_the_page_does_not_pass_over_unused_due_dates(open_report):
    with pytest.warns(rushfront.RushfrontWarning):
        instance = rushfront.read_jobs(CASES / "faults" / "due-dates.csv", clock="2026-03-02T06:00")
    assert "this schedule misses 1 of them" in open_report(solve(instance)).text_content("#remark")
