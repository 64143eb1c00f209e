"""Kernels that start with the libraries loaded, which saves a third of a build."""

import json
import os
import secrets
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ipykernel.kernelspec import get_kernel_dict
from jupyter_client.manager import KernelManager

from ..layout import NO_FORK
from .kernels import kernels_first_from

# Jupyter takes this process for the kernel. Each of the two ends when the other does.
_STAND_IN = """
import contextlib, json, os, socket, sys
with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX) as line:
    line.connect(sys.argv[1])
    line.sendall(json.dumps([os.getcwd(), dict(os.environ), sys.argv[2:]]).encode() + b"\\n")
    line.recv(1)
"""


@contextmanager
def forked_kernels() -> Iterator[None]:
    """Meanwhile, each new kernel is a fork of ``fork_server``. They all end with the block.

    Kernels start in the usual way where forking is unsafe, there can be no socket, or the user
    has turned it off.
    """
    with TemporaryDirectory() as folder, kernels_first_from(folder), ExitStack() as undo:
        if sys.platform == "linux" and os.environ.get(NO_FORK, "") in ("", "0"):
            address = os.path.join(folder, "fork-server")  # no kernel's name is longer
            with suppress(OSError):
                undo.callback(_end, _start_server(address))
                _describe_kernel(Path(folder), address)
                undo.enter_context(_over_unix_sockets(folder))
        yield


@contextmanager
def _over_unix_sockets(folder: str) -> Iterator[None]:
    """Jupyter picks a kernel's ports before it binds them, so two may pick the same one."""
    usual = KernelManager.__init__

    def with_own_sockets(manager: KernelManager, **options: Any) -> None:
        sockets = {"transport": "ipc", "ip": os.path.join(folder, secrets.token_hex(4))}
        usual(manager, **sockets | options)

    # MyST-NB and nbval make their own managers, and take no options for them.
    setattr(KernelManager, "__init__", with_own_sockets)  # noqa: B010
    try:
        yield
    finally:
        setattr(KernelManager, "__init__", usual)  # noqa: B010


def _describe_kernel(folder: Path, address: str) -> None:
    command = [sys.executable, "-I", "-S", "-c", _STAND_IN, address, "-f", "{connection_file}"]
    (spec := folder / "kernels" / "python3" / "kernel.json").parent.mkdir(parents=True)
    spec.write_text(
        json.dumps(get_kernel_dict() | {"argv": command, "interrupt_mode": "message"})
    )


def _start_server(address: str) -> "subprocess.Popen[bytes]":
    drawing = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address)
        listener.listen()
        return subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.fork_server", str(os.getpid())],
            stdin=listener.fileno(),
            env={**drawing, **os.environ},
            start_new_session=True,
        )


def _end(server: "subprocess.Popen[bytes]") -> None:
    with suppress(ProcessLookupError):
        os.killpg(server.pid, signal.SIGKILL)
    server.wait()
