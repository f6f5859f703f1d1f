"""The local server: Shiny for the page and its messages, and routes for uploads and downloads."""

import asyncio
import contextlib
import gc
import secrets
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from pathlib import Path
from typing import Any

import uvicorn
from shiny import App, Inputs, Outputs, Session, reactive
from shiny.render.renderer import Jsonifiable, Renderer
from starlette.applications import Starlette
from starlette.routing import Mount, Route

from icframe.app import page
from icframe.app.guards import LOOPBACK, Guard
from icframe.app.transfers import Transfers
from icframe.app.workspace import Workspace
from icframe.core.errors import CannotRunError

_POLL_SECONDS = 0.05
_MESSAGE_BYTES = 1_000_000


class _Screen(Renderer[dict[str, Any]]):
    """An output that app.js merges into the page, so that a slider can be held while it redraws."""

    async def transform(self, value: dict[str, Any]) -> Jsonifiable:
        return value


class Site:
    """One workspace, shown in every tab that is open."""

    def __init__(self, space: Workspace) -> None:
        self._space = space
        self._revision = reactive.value(0)
        transfers = Transfers(space, self._redraw)
        static = {"/static": Path(__file__).parent / "static"}
        self.app = Starlette(
            routes=[
                Route("/upload", transfers.upload, methods=["POST"]),
                Route("/download/{name}", transfers.download),
                Mount("/", App(page.shell(), self._tab, static_assets=static, test_mode=False)),
            ]
        )
        self.app.router.redirect_slashes = False

    def _tab(self, input: Inputs, output: Outputs, session: Session) -> None:
        answered = reactive.value(0)

        @reactive.effect
        @reactive.event(input.action)
        def _() -> None:
            message = input.action()
            self._space.perform(str(message["control"]), message.get("value"))
            answered.set(message["number"])
            self._revise()

        @output(suspend_when_hidden=False)
        @_Screen
        def screen() -> dict[str, Any]:
            self._revision()
            return {"html": page.screen(self._space), "answered": answered()}

    def _revise(self) -> None:
        self._space.keep_draft()
        with reactive.isolate():
            self._revision.set(self._revision() + 1)

    async def _redraw(self) -> None:
        async with reactive.lock():
            self._revise()
            await reactive.flush()

    async def follow_runs(self) -> None:
        """Keep the runs moving, and redraw the tabs when one has news."""
        while True:
            if self._space.runs.poll():
                await self._redraw()
            await asyncio.sleep(_POLL_SECONDS)


def serve(start: str | None, port: int, *, open_browser: bool) -> None:
    """Run the app until it is interrupted. Its uploads are then deleted, apart from drafts."""
    with contextlib.ExitStack() as stack:
        listener = stack.enter_context(_listen(port))
        folder = tempfile.TemporaryDirectory(prefix="icframe-", ignore_cleanup_errors=True)
        space = Workspace(Path(stack.enter_context(folder)))
        stack.callback(space.runs.stop)
        if start is not None:
            space.start_on(start)
        site, secret, port = Site(space), secrets.token_urlsafe(24), listener.getsockname()[1]
        config = uvicorn.Config(
            Guard(site.app, port, secret),
            lifespan="off",
            log_level="error",
            access_log=False,
            proxy_headers=False,
            ws_max_size=_MESSAGE_BYTES,
            ws_per_message_deflate=False,
            timeout_graceful_shutdown=2,
        )
        # Being ended, or losing the terminal, then cleans up as Ctrl+C does.
        for name in ("SIGTERM", "SIGHUP"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), signal.default_int_handler)
        address = f"http://{LOOPBACK}:{port}/{secret}/"
        print(address, flush=True)
        print("Open this address in a browser. To stop the app, press Ctrl+C.", file=sys.stderr)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        # A pass of the garbage collector over the libraries would make a slider stutter.
        gc.freeze()
        with contextlib.suppress(KeyboardInterrupt):
            asyncio.run(_run(site, uvicorn.Server(config), listener))


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError:
        raise CannotRunError(
            f"port {port} is in use or not allowed. Choose another, or leave out --port."
        ) from None


async def _run(site: Site, server: uvicorn.Server, listener: socket.socket) -> None:
    following = asyncio.create_task(site.follow_runs())
    try:
        await server.serve([listener])
    finally:
        following.cancel()
