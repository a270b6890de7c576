"""The page: is a drag answered at once?"""

import json
import statistics
import time
from http.client import HTTPConnection
from typing import Any
from urllib.parse import urlsplit

from benchmarks.bench import Bench, Rows
from rushfront import repair
from rushfront.app.inputs import Upload
from rushfront.app.launch import Server
from rushfront.app.session import Session

SIZES = (60, 500)
DRAGS = 21
SHOP = b"""
due-column = "Due"
weight-column = "Weight"
unit = "h"
clock = "2026-03-02T06:00"
shifts = "Mo-Fr 06:00-22:00"
timezone = "Europe/Berlin"
"""


def page(bench: Bench) -> Rows:
    """How long does the page take to answer a drag, beside a `repair` of the same jobs?"""
    rows = [["Planned jobs", "Drag (ms)", "repair (s)", "Drag / repair"]]
    for size in SIZES:
        session = Session()
        session.upload("shop", Upload("shop.toml", SHOP))
        session.upload("jobs", Upload("plan.csv", _export(size)))
        session.find_options()
        session.repairing.wait()  # This one also compiles.
        begun = time.perf_counter()
        repair(session.shop.instance)
        repairing = time.perf_counter() - begun
        dragging = _drag_seconds(session, size)
        rows.append([f"{size}", f"{1000 * dragging:.0f}", f"{repairing:.3g}", f"{dragging / repairing:.3f}"])
    bench.check(f"Page, {SIZES[-1]} jobs: time of a drag / time of repair", dragging / repairing, "<", 0.1)
    return rows


def _export(size: int) -> bytes:
    """Return a plan that keeps its due dates by 0 to 14 hours, and two rush orders."""
    lines = ["Order,Hours,Due,Weight,Kind"]
    finish = 0.0
    for number in range(size):
        hours = 0.5 + number * 7 % 23 / 4
        finish += hours
        weight = 3 if number % 5 == 0 else 1
        lines.append(f"WO-{number},{hours},{finish + number * 11 % 15},{weight},planned")
    lines += ["RUSH-1,6,16,3,new", "RUSH-2,7,32,3,new"]
    return "\n".join(lines).encode()


def _drag_seconds(session: Session, size: int) -> float:
    """Return the median time from sending a drag to having read all of its answer. Drawing it is not counted."""
    with Server(session) as server:
        connection = HTTPConnection(server.host, server.port)

        def ask(action: str, version: int, **values: Any) -> int:
            path = f"{urlsplit(server.address).path}do/{action}?since={version}"
            connection.request("POST", path, json.dumps(values))
            return json.load(connection.getresponse())["version"]

        version = ask("undo", 0)
        times = []
        for number in range(DRAGS):
            begun = time.perf_counter()
            version = ask("move", version, job=number * 37 % size, lane=0, place=(number * 53 + 9) % size)
            times.append(time.perf_counter() - begun)
        connection.close()
    return statistics.median(times)
