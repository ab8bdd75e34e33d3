"""Makes a Python process on Linux lack what Windows lacks, and refuse what Windows refuses.

It acts in every process that has this folder on its PYTHONPATH. solarcore's own modules are told that the platform is
win32; libraries are not. Files are refused only below the folder in LIKE_WINDOWS, and count as open if the process
in LIKE_WINDOWS_PID, or one that it started, has them open. What DuckDB and SQLite do in C is not refused.
"""

import builtins
import errno
import fcntl
import os
import re
import signal
import subprocess
import sys
import warnings
from contextlib import suppress
from pathlib import Path

import psutil

PACKAGES = ("solarcore", "expectations", "tasks", "flows")
OURS = tuple(f"{Path(__file__).parents[2] / package}/" for package in PACKAGES)
FOLDER = os.environ["LIKE_WINDOWS"]
FORBIDDEN = re.compile(r'/(con|prn|aux|nul|com\d|lpt\d)(\.[^/]*)?(/|$)|[<>:"|?*\\]|[. ](/|$)', re.IGNORECASE)
MAX_PATH, USUAL_FOLDER = 260, len(r"C:\Users\a.long.user.name\OneDrive - A Company Limited\Documents\Solar")


class Module:
    """A module with some names changed, and others gone."""

    def __init__(self, real, gone="", **changed):
        vars(self).update(changed, _real=real, _gone=gone.split())

    def __getattr__(self, name):
        if name in self._gone:
            raise AttributeError(f"Windows has no {name}")
        return getattr(self._real, name)


class Popen(subprocess.Popen):
    def __init__(self, *arguments, creationflags=0, start_new_session=False, **options):
        super().__init__(*arguments, start_new_session=creationflags == 0x200, **options)


def fsync(descriptor):
    if fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY:
        raise OSError(errno.EBADF, "Bad file descriptor")
    os.fsync(descriptor)


MODULES = {
    "sys": Module(sys, platform="win32"),
    "os": Module(os, "fork execv execve kill killpg setsid getuid mkfifo O_DIRECTORY", fsync=fsync),
    "signal": Module(signal, "pthread_sigmask SIG_BLOCK SIG_SETMASK SIGKILL SIGHUP SIGPIPE SIGALRM alarm"),
    "subprocess": Module(subprocess, Popen=Popen, CREATE_NEW_PROCESS_GROUP=0x200),
}


def import_(name, globals=None, *rest, _real=builtins.__import__, **options):
    if globals and str(globals.get("__file__")).startswith(OURS):
        if name in ("resource", "fcntl", "pwd", "termios"):
            raise ModuleNotFoundError(f"No module named {name!r}")
        if name in MODULES:
            return MODULES[name]
    return _real(name, globals, *rest, **options)


def modes_open(path):
    """The modes in which a file, or any file in a folder, is open."""
    first, modes = psutil.Process(int(os.environ["LIKE_WINDOWS_PID"])), set()
    for process in (first, *first.children(recursive=True)):
        with suppress(psutil.Error, OSError):
            modes |= {file.mode for file in process.open_files() if f"{file.path}/".startswith(f"{path}/")}
    return modes


def watched(path, folder=-1):
    """The whole path, if it is one to refuse."""
    if isinstance(path, int):
        return None
    base = Path() if folder in (-1, None) else Path(f"/proc/self/fd/{folder}").readlink()
    whole = os.path.normpath((base / os.fsdecode(path)).absolute())
    return whole if whole.startswith(f"{FOLDER}/") and not whole.endswith(".lock") else None


def check_name(path):
    if FORBIDDEN.search(name := path.removeprefix(FOLDER)) or USUAL_FOLDER + len(name) >= MAX_PATH:
        raise OSError(errno.EINVAL, "The filename, directory name, or volume label syntax is incorrect", path)


def in_use(path):
    return PermissionError(errno.EACCES, "The file is being used by another process", path)


def refuse(event, arguments):
    if event == "os.symlink":
        raise OSError(errno.EPERM, "A required privilege is not held by the client")
    if event == "os.fork":
        raise AttributeError("Windows has no fork")
    if event not in ("open", "os.mkdir", "os.remove", "os.rename"):
        return
    if not (path := watched(arguments[0], arguments[1] if event == "os.remove" else -1)):
        return
    if re.search(os.environ.get("LIKE_WINDOWS_KILL_AT", "^$"), f"{event} {path}"):
        os.kill(os.getpid(), signal.SIGKILL)
    check_name(path)
    if event == "open":
        if Path(path).is_dir() and str(sys._getframe(1).f_globals.get("__file__")).startswith(OURS):
            raise PermissionError(errno.EACCES, "Permission denied", path)
        if path.endswith(".duckdb") and modes_open(path) - {"r"}:  # DuckDB shares no file that it may write to
            raise in_use(path)
    elif event != "os.mkdir":
        for each in filter(None, (path, event == "os.rename" and watched(arguments[1]))):
            check_name(each)
            if modes_open(each):
                raise in_use(each)


builtins.__import__ = import_
sys.addaudithook(refuse)
os.linesep = "\r\n"
for stream in (sys.stdout, sys.stderr):
    stream.reconfigure(newline="\r\n")
warnings.filterwarnings("ignore", category=EncodingWarning)
warnings.filterwarnings("error", category=EncodingWarning, module=rf"({'|'.join(PACKAGES)})\.")
