"""The errors that a user can mend. Each names its cause and remedy, and has an exit code."""

import re


class DasyError(Exception):
    """The base of every error that dasy-db raises on purpose."""

    kind = "failed"
    exit_code = 1


class InputError(DasyError):
    """A file, table or setting cannot be used as it is."""

    kind = "input"
    exit_code = 3


class DatabaseError(DasyError):
    """The database cannot be reached, is not set up, or denies a right."""

    kind = "database"
    exit_code = 4


class BusyError(DasyError):
    """Another run holds the lock."""

    kind = "busy"
    exit_code = 5


class ShrinkError(DasyError):
    """The source is much smaller than the one last published."""

    kind = "shrunk"
    exit_code = 6


class CheckError(DasyError):
    """A result failed its checks and was not published."""

    kind = "check"
    exit_code = 7


def from_marker(text: str) -> DasyError | None:
    """The error that SQL or dbt raised as `dasy <kind>: <message>`, if the text holds one."""
    if found := re.search(r"dasy (\w+): (.*)", text):
        for error in DasyError.__subclasses__():
            if error.kind == found[1]:
                return error(found[2])
    return None
