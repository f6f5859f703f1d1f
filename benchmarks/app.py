"""A move of a slider in the app, until the new ranks show in a real browser."""

import contextlib
import os
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

from benchmarks.report import simulated_study

FIRMS, MOVES, AT_MOST = 2_000, 20, 300

_MOVE = """async ([slider, value]) => {
  const start = performance.now();
  slider.value = value;
  slider.dispatchEvent(new Event("input", { bubbles: true }));
  do await new Promise(requestAnimationFrame);
  while (document.querySelector("body.busy, #result-ranks.stale"));
  await new Promise(requestAnimationFrame);
  return performance.now() - start;
}"""


def slider(folder: Path) -> list[dict[str, str]]:
    """The time until the page has been painted with the new ranks."""
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium")):
        sys.exit("This case needs Chromium on the path.")
    study = simulated_study(folder, FIRMS)
    command = [sys.executable, "-m", "icframe", "app", study, "--no-browser"]
    env = os.environ | {"ICFRAME_DRAFTS": str(folder / "drafts")}
    with contextlib.ExitStack() as stack:
        server = stack.enter_context(
            subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, env=env
            )
        )
        stack.callback(server.terminate)
        flags = ["--disable-background-networking", "--disable-component-update"]
        browser = stack.enter_context(sync_playwright()).chromium.launch(
            executable_path=chromium, args=flags
        )
        page = browser.new_page()
        page.goto(server.stdout.readline().strip())
        page.wait_for_selector("#ready")
        page.get_by_role("button", name="Index", exact=True).click()
        control = page.get_by_label("Weight of human", exact=True).element_handle()
        times, seen = [], set()
        for move in range(MOVES):
            times.append(page.evaluate(_MOVE, [control, 1.2 + 0.15 * move]))
            seen.add(page.locator("#ranks").inner_text())
    if len(seen) < MOVES:
        raise AssertionError("a move of the slider left the ranks as they were")
    return [
        {
            "in the app": f"A weight change, {FIRMS:,} firms × 10 years",
            f"median of {MOVES}, ms": f"{statistics.median(times):.0f}",
            "slowest, ms": f"{max(times):.0f}",
            "target, ms": str(AT_MOST),
            "met": "yes" if max(times) <= AT_MOST else "NO",
        }
    ]
