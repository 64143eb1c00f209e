import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from examples import SITE


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def site():
    """The address of the built site, served on loopback."""
    if not (SITE / "index.html").exists():
        pytest.skip("the site is not built; run `make book` first.")
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=SITE))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}"
    server.shutdown()


@pytest.fixture
def visit(browser, site):
    """Opens a page. A script error, or a request that fails or leaves the site, is a fault."""
    context, faults = browser.new_context(), []

    def stop(route):
        faults.append(f"leaves the site: {route.request.url}")
        route.abort()

    context.route(lambda url: not url.startswith(f"{site}/"), stop)
    context.on("response", lambda r: r.status < 400 or faults.append(f"{r.status}: {r.url}"))
    context.on("weberror", lambda error: faults.append(str(error.error)))

    def open_page(path, width=1280):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(f"{site}/{path}", timeout=120_000)
        page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
        return page

    yield open_page
    context.close()
    assert not faults
