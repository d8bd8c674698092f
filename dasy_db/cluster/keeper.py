"""The server's parent process, which stops it when the commands that used it were killed.

Usage: python -m dasy_db.cluster.keeper FOLDER ALIVE_DESCRIPTOR COMMAND...
"""

import os
import signal
import sys
import threading
import time
from pathlib import Path

from dasy_db.cluster.folder import Folder


def keep(folder: Folder, alive: int, command: list[str]) -> None:
    """Run the server until it is unused, or its folder is deleted."""
    server = folder.launch(command, folder.data, sys.stderr, keep_open=[alive])
    os.close(alive)
    threading.Thread(target=server.wait).start()
    try:
        while server.returncode is None and not folder.stop_if_unused():
            time.sleep(0.5)
    except FileNotFoundError:
        server.send_signal(signal.SIGQUIT)


if __name__ == "__main__":
    # Detach, so that the command that started the server has no child left to wait for.
    if os.fork() == 0:
        os.setsid()
        keep(Folder(Path(sys.argv[1])), int(sys.argv[2]), sys.argv[3:])
