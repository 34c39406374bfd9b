"""The Digs page of the simulated demo, for a trial interval. It needs Chromium."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.service.harness import CHROMIUM, ok, run, started


def draw(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder, started(folder) as server, sync_playwright() as driver:
        number = run(server.client, ok(server.client.post("/api/demo"))["project"])
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=["--no-proxy-server"])
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.goto(f"{server.url}/runs/{number}/digs?interval=8")
        page.screenshot(path=path)
