"""A course in a real JupyterLab, in Chromium."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from examples import ROOT
from multipatch.companion.layout import notebooks

pytestmark = pytest.mark.lab

PATIENCE = 180_000  # milliseconds
RAW = re.compile(r"<!--|:::|\{(cite|eval|func|class|bibliography|raw)|\.\. auto|:math:")
SETTINGS = {
    "ServerApp": {"ip": "127.0.0.1", "port": 0, "open_browser": False, "allow_root": True},
    "LabApp": {
        "open_browser": False,
        "expose_app_in_browser": True,
        # Each of these would ask a server elsewhere.
        "news_url": None,
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "extension_manager": "readonly",
    },
}


class Lab:
    """JupyterLab, as a student uses it."""

    def __init__(self, page):
        self.page = page
        self.notebook = page.locator("[data-in-front] .jp-Notebook")

    def command(self, name, **arguments):
        script = "async ([name, given]) => { await jupyterapp.commands.execute(name, given); }"
        self.page.evaluate(script, [name, arguments])

    def wait_for(self, path):
        script = """path => {
            const context = window.jupyterapp?.shell.currentWidget?.context;
            return context?.path === path && context.isReady;
        }"""
        self.page.wait_for_function(script, arg=path)
        self.page.evaluate("""() => {
            document.querySelector("[data-in-front]")?.removeAttribute("data-in-front");
            jupyterapp.shell.currentWidget.node.setAttribute("data-in-front", "");
        }""")

    def open(self, path):
        self.command("docmanager:open", path=path)
        self.wait_for(path)

    def close(self):
        """Close the document in front, and end its kernel."""
        self.page.evaluate("""async () => {
            const panel = jupyterapp.shell.currentWidget;
            await panel.sessionContext?.ready;
            await panel.sessionContext?.shutdown();
            panel.dispose();
        }""")

    def follow(self, words, path):
        self.notebook.get_by_role("link", name=words).first.click()
        self.wait_for(path)

    def heading(self, words):
        return self.notebook.get_by_role("heading", name=words).first

    def run_all(self):
        self.page.evaluate("() => jupyterapp.shell.currentWidget.sessionContext.ready")
        self.command("notebook:run-all-cells")


@contextmanager
def jupyterlab(browser, scratch, folder, myst=True):
    """Start `multipatch lab` in a folder, and open the address that it prints."""
    (scratch / "labconfig").mkdir()
    (scratch / "jupyter_server_config.json").write_text(json.dumps(SETTINGS))
    switched_off = {
        "jupyterlab-myst": not myst,
        "@jupyterlab/apputils-extension:announcements": True,
    }
    page_settings = {"disabledExtensions": switched_off}
    (scratch / "labconfig/page_config.json").write_text(json.dumps(page_settings))
    # Every cell is drawn, so that a test can read a notebook without scrolling.
    tracker = scratch / "lab/user-settings/@jupyterlab/notebook-extension"
    tracker.mkdir(parents=True)
    (tracker / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    own = dict.fromkeys(("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR"), str(scratch))
    log = scratch / "log"
    with log.open("w") as output:
        command = [sys.executable, "-m", "multipatch.cli", "lab", str(folder)]
        server = subprocess.Popen(
            command, cwd=ROOT, env=os.environ | own, stderr=output, start_new_session=True
        )
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    try:
        while "Use Control-C" not in log.read_text():
            assert server.poll() is None, log.read_text()
            time.sleep(0.1)
        context.set_default_timeout(PATIENCE)
        expect.set_options(timeout=PATIENCE / 6)
        page = context.new_page()
        (opener,) = (scratch / "runtime").glob("jpserver-file-to-run-*.html")
        page.goto(opener.as_uri())  # what JupyterLab hands to the browser
        lab = Lab(page)
        lab.wait_for("START-HERE.ipynb")
        yield lab
    finally:
        context.close()
        os.killpg(server.pid, signal.SIGTERM)
        server.wait()


def test_the_links_of_the_first_notebook_open_something_readable(browser, tmp_path, course):
    with jupyterlab(browser, tmp_path, shutil.copytree(course, tmp_path / "course")) as lab:
        expect(lab.heading("Start here")).to_be_visible()
        links = lab.notebook.locator("li a")
        expect(links).to_have_count(len(list(course.rglob("*.ipynb"))) - 1)
        opened = []
        chapters = [f"book/{page}.ipynb" for page in notebooks(ROOT)]
        # Each starts a kernel, and the chapters are all made alike. So a few stand for them.
        for link in [*links.all()[: len(chapters) : 8], *links.all()[len(chapters) :]]:
            expect(link).to_have_attribute("href", re.compile("/files/"))
            title = link.inner_text()
            opened.append(urlsplit(link.get_attribute("href")).path.removeprefix("/files/"))
            link.click()
            lab.wait_for(opened[-1])
            expect(lab.notebook.locator("h1").first).to_contain_text(title)
            expect(lab.notebook.get_by_role("link", name="All chapters")).to_be_attached()
            shown = lab.page.evaluate("""() => {
                const copy = jupyterapp.shell.currentWidget.content.node.cloneNode(true);
                copy.querySelectorAll(".jp-InputArea-editor, code").forEach(e => e.remove());
                return copy.textContent;
            }""")
            assert not RAW.search(shown), title
            assert not lab.notebook.locator(".katex-error").count(), title
            lab.close()
            lab.wait_for("START-HERE.ipynb")
        assert [path for path in opened if path in chapters] == chapters[::8]


@pytest.mark.parametrize("form", ["course", "plain_course", "working copy"])
def test_a_student_runs_a_chapter_and_follows_its_links(browser, tmp_path, request, form):
    folder = tmp_path / "notebooks"
    if form != "working copy":  # which `multipatch lab` writes, as under `make lab`
        shutil.copytree(request.getfixturevalue(form), folder)
    chapter = "book/paper/3-4-type-reproduction.ipynb"
    with jupyterlab(browser, tmp_path, folder, myst=form != "plain_course") as lab:
        lab.follow("3.4 ", chapter)
        expect(lab.notebook.get_by_text("Run all cells first").last).to_be_visible()
        assert not lab.notebook.locator(".jp-OutputArea-output").count()
        lab.run_all()
        outputs = lab.notebook.locator(".jp-OutputArea-output")
        expect(outputs.get_by_text("Put your answer in place of None")).to_have_count(3)
        assert "Traceback" not in " ".join(outputs.all_inner_texts())

        evidence = outputs.locator("details").first
        expect(evidence.locator("table")).to_be_hidden()
        evidence.locator("summary").click()
        expect(evidence.locator("table")).to_be_visible()
        expect(evidence.locator(".katex, mjx-container").first).to_be_visible()
        badge = outputs.locator("span[style]", has_text=re.compile("^error$")).first
        expect(badge).to_have_css("color", "rgb(255, 255, 255)")

        lab.notebook.get_by_role("link", name="Check it with NumPy").first.click()
        expect(lab.page.locator(".jp-FileEditor")).to_contain_text("import numpy")
        lab.open(chapter)
        lab.follow("Akuno et al. (2022)", "reading/reference/bibliography.ipynb")
        expect(lab.notebook).to_contain_text("Multi-patch epidemic models with partial")
        lab.follow("All chapters", "START-HERE.ipynb")

        lab.follow("Glossary", "reading/reference/glossary.ipynb")
        lab.follow("Chance: outbreaks", "book/practice/chance.ipynb")
        expect(lab.notebook.locator(".jp-Cell.jp-mod-active h2")).to_contain_text(
            "How long does"
        )

        lab.open("START-HERE.ipynb")
        lab.follow("Explore the two patches", "reading/explorer.ipynb")
        lab.run_all()
        expect(outputs.locator("img")).to_be_visible()
        expect(outputs.first).to_contain_text("R0 = 2.560")  # Table 3 of the paper
