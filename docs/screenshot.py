"""Remakes page.png. It needs the `browser` extra, and chromium."""

import io
import os
import shutil
import threading
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from planner.web.server import serving

DOCS = Path(__file__).parent

with serving(DOCS.parent / "scenarios" / "procurement.yaml") as server, sync_playwright() as playwright:
    threading.Thread(target=server.serve_forever, daemon=True).start()
    chromium = shutil.which(os.environ.get("PLANNER_BROWSER", "chromium"))
    browser = playwright.chromium.launch(executable_path=chromium, ignore_default_args=["--hide-scrollbars"])
    page = browser.new_page(viewport={"width": 1440, "height": 930}, device_scale_factor=1.25)
    page.goto(server.address)
    page.get_by_role("tab", name="Cost against nines").click()
    page.locator(".curve .marked").last.hover(force=True)
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.quantize(256, dither=Image.Dither.NONE).save(DOCS / "page.png", optimize=True)
    server.shutdown()
