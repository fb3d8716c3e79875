"""Run the `valuenet` command in a process that a test can interrupt, as Ctrl-C does."""

import os
import signal
import sys

import psutil

_WATCH_FOR_A_FILE = """
import os, signal, sys, threading, time
from valuenet.core.cli import main

def watch(path):
    while not os.path.exists(path):
        time.sleep(0.05)
    signal.raise_signal(signal.SIGINT)

threading.Thread(target=watch, args=(sys.argv.pop(1),), daemon=True).start()
sys.exit(main())
"""


class Command(psutil.Popen):
    """Windows sends Ctrl-C only to a whole console, which includes the tests. So on Windows the
    command raises the signal itself, when a file appears in `folder`."""

    def __init__(self, folder, *words, **options):
        self._trigger = folder / "ctrl-c"
        start = ["-m", "valuenet.core.cli"]
        if os.name == "nt":
            start = ["-c", _WATCH_FOR_A_FILE, self._trigger]
        super().__init__([sys.executable, *map(str, [*start, *words])], **options)

    def press_ctrl_c(self):
        if os.name == "nt":
            self._trigger.touch()
        else:
            self.send_signal(signal.SIGINT)
