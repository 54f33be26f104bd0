"""Serves one user's method to locbed: `python locbed_host.py METHOD.py`.

A request on descriptor 3 is a line of JSON, followed by the bytes of the arrays that it describes, and its reply is a
line of JSON. Descriptor 4 takes the stack of a call that crashes or hangs. Standard input closes when locbed ends.
"""
from __future__ import annotations

import faulthandler
import io
import json
import math
import os
import select
import signal
import sys
import threading
import traceback
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

CALLS_FD = 3
LAST_WORDS_FD = 4
# After locbed's end, a method has this long to flush its files.
GRACE_S = 1.0
FUNCTIONS = ("estimate_link", "fuse")
# The class of locbed.py that a value of this name, or a timing of this kind, has.
CLASSES = {
    "link": "Link",
    "sounding": "Sounding",
    "exchange": "ExchangeTiming",
    "echo": "EchoTiming",
    "reported": "ReportedRange",
    "at_anchor": "Sounding",
    "at_client": "Sounding",
    "observations": "Observation",
    "hypotheses": "Hypothesis",
    "scene": "Scene",
    "anchors": "Anchor",
    "bounds": "Bounds",
}


def end_with_locbed() -> None:
    """Kills this process, and all that it starts, once locbed is gone for whatever reason."""
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def exit_with_lifeline() -> None:
        os.read(lifeline, 1)
        os._exit(1)

    if not hasattr(os, "fork"):
        threading.Thread(target=exit_with_lifeline, daemon=True).start()
        return
    # A process, since a loop in compiled code can keep every other thread from running.
    host_ended, host_lives = os.pipe()
    if os.fork() == 0:
        try:
            for descriptor in (1, 2, CALLS_FD, LAST_WORDS_FD, host_lives):
                os.close(descriptor)
            os.read(lifeline, 1)
            select.select([host_ended], [], [], GRACE_S)
        finally:
            os.killpg(0, signal.SIGKILL)


class Host:
    def __init__(self, file: Path) -> None:
        # Imported only here, since a process must not fork once NumPy has started threads.
        import locbed
        import numpy

        self.file = file
        self.classes = {name: getattr(locbed, kind) for name, kind in CLASSES.items()}
        self.array_of = numpy.frombuffer
        self.module = ModuleType(file.stem)

    def load(self) -> list[str]:
        """Runs the method's file as `import` would, and names the functions that it has."""
        self.module.__file__ = str(self.file)
        sys.modules.setdefault(self.module.__name__, self.module)
        sys.path.insert(0, str(self.file.parent))
        sys.argv = [str(self.file)]
        exec(compile(self.file.read_bytes(), str(self.file), "exec", dont_inherit=True), vars(self.module))
        return [name for name in FUNCTIONS if callable(getattr(self.module, name, None))]

    def answer(self, request: dict[str, Any], payload: bytearray) -> dict[str, Any]:
        faulthandler.dump_traceback_later(request["timeout_s"], file=LAST_WORDS_FD, exit=True)
        try:
            if request["function"] == "load":
                return {"result": self.load()}
            arguments = [self.unpack(name, value, payload) for name, value in request["arguments"].items()]
            result = getattr(self.module, request["function"])(*arguments)
            return {"result": plain(result), "type": type(result).__name__}
        except BaseException as error:  # sys.exit() too
            return {"error": describe(error, self.file)}
        finally:
            faulthandler.cancel_dump_traceback_later()

    def unpack(self, name: str, value: Any, payload: bytearray) -> Any:
        if name == "extra":
            return value
        if not isinstance(value, (list, dict)):
            # JSON drops the point of a whole number, and an array made of integers would cut off what is put into it.
            return float(value) if type(value) is int else value
        if isinstance(value, list):
            items = [self.unpack(name, item, payload) for item in value]
            return {anchor.name: anchor for anchor in items} if name == "anchors" else items
        if "dtype" in value:
            count = math.prod(value["shape"])
            return self.array_of(payload, value["dtype"], count, value["offset"]).reshape(value["shape"])
        fields = {key: self.unpack(key, field, payload) for key, field in value.items()}
        return self.classes.get(value["kind"] if name == "timing" else name, SimpleNamespace)(**fields)


def plain(value: Any) -> Any:
    """A result as JSON can hold it, which has neither NumPy's types nor NaN."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, SimpleNamespace):
        value = vars(value)
    if isinstance(value, Mapping):
        return {str(key): plain(field) for key, field in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, (str, int)):
        return value
    raise TypeError(f"the result holds a {type(value).__name__}. Return a dict of real numbers.")


def describe(error: BaseException, file: Path) -> dict[str, Any]:
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if frame.filename != __file__]
    lines = [frame.lineno for frame in report.stack if frame.filename == str(file)]
    message = str(error)
    if isinstance(error, SyntaxError) and error.filename == str(file):
        lines, message = [error.lineno], error.msg
    return {
        "type": type(error).__name__,
        "message": message,
        "line": lines[-1] if lines else None,
        "traceback": "".join(report.format()),
    }


def main() -> None:
    requests = io.BufferedReader(io.FileIO(CALLS_FD, "r", closefd=False))
    replies = open(CALLS_FD, "w", encoding="ascii", closefd=False)
    end_with_locbed()
    faulthandler.enable(LAST_WORDS_FD)
    host = Host(Path(sys.argv[1]))
    try:
        for line in requests:
            request = json.loads(line)
            payload = bytearray(request["bytes"])
            if requests.readinto(payload) < len(payload):
                break
            print(json.dumps(host.answer(request, payload)), file=replies, flush=True)
    except ConnectionError:
        pass  # locbed was stopped in the middle of a call.


if __name__ == "__main__":
    main()
