"""Finding the ipbp command, and running it."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException, QgsProcessingFeedback
from qgis.PyQt.QtCore import Qt

COMMAND_SETTING = "IPBP_COMMAND"

HOW_TO_INSTALL = (
    "Install it from a checkout of ipbp with `cargo install --locked --path crates/ipbp-cli`, or with "
    "`pip install ./crates/ipbp-py`. If it is installed already, give its path under "
    "Settings > Options > Processing > Providers > ipbp."
)


def find() -> str:
    """The setting, else the path, else the folders of cargo and pip, which a desktop's path often lacks."""
    chosen = ProcessingConfig.getSetting(COMMAND_SETTING)
    homes = [Path.home() / ".cargo" / "bin", Path.home() / ".local" / "bin", sysconfig.get_path("scripts")]
    found = shutil.which(chosen or "ipbp", path=os.pathsep.join(map(str, [*os.get_exec_path(), *homes])))
    if found is None:
        raise QgsProcessingException(f"The command {chosen or 'ipbp'} was not found. {HOW_TO_INSTALL}")
    return found


def _start(words: list[str], folder: Path) -> subprocess.Popen[str]:
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW
    try:
        return subprocess.Popen(
            words,
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            creationflags=flags,
        )
    except OSError as error:
        raise QgsProcessingException(f"{words[0]} cannot be run: {error}. {HOW_TO_INSTALL}") from None


def run(words: list[str], folder: Path, seconds: float, feedback: QgsProcessingFeedback) -> None:
    """Runs a search of up to `seconds`. Cancelling ends it with the best plan so far."""
    start, errors = time.monotonic(), []
    with _start([*words, "--supervised"], folder) as process:
        assert process.stdin is not None and process.stderr is not None
        pipe = process.stdin

        def stop() -> None:
            pipe.close()

        # Directly, since this thread is busy reading.
        feedback.canceled.connect(stop, Qt.ConnectionType.DirectConnection)
        if feedback.isCanceled():
            stop()
        for line in process.stderr:
            label, _, message = line.rstrip().partition(": ")
            if label == "progress":
                feedback.setProgress(min(99.0, 100 * (time.monotonic() - start) / max(seconds, 1)))
                feedback.setProgressText(message)
            elif label == "notice":
                feedback.pushWarning(message)
            elif label.strip() == "guess":
                feedback.pushWarning(line.strip())
            elif label in ("error", "no plan"):
                errors.append(line.strip())
            else:
                feedback.pushInfo(line.rstrip())
        feedback.canceled.disconnect(stop)
    if process.returncode != 0:
        cause = " ".join(errors) or f"ipbp ended with status {process.returncode}"
        is_too_old = "unexpected argument" in cause and any(
            own in cause for own in ("bin-name", "supervised")
        )
        raise QgsProcessingException(f"This ipbp is too old. {HOW_TO_INSTALL}" if is_too_old else cause)
