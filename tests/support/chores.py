"""Work for worker processes, which must be able to import it."""

import os
import time
from pathlib import Path


def square_unless_fatal(number):
    if number < 0:
        os._exit(9)
    return number**2


def die_the_first_time(marker: Path):
    if not marker.exists():
        marker.touch()
        os._exit(9)
    return "survived"


def note_pid_and_sleep(file: Path):
    file.with_suffix(".part").write_text(str(os.getpid()))
    file.with_suffix(".part").rename(file)
    time.sleep(120)
