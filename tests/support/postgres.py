"""A real PostgreSQL server on loopback, started by the tests themselves."""

import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

# PostgreSQL and PgBouncer refuse to run as root.
_NOT_ROOT = {"user": "nobody"} if os.geteuid() == 0 else {}
PGBOUNCER = shutil.which("pgbouncer", path=f"{os.environ.get('PATH', '')}:/usr/sbin")


def binaries():
    """The folder of PostgreSQL's programs: on the path, or where Debian keeps them. None if there is none."""
    if initdb := shutil.which("initdb"):
        return Path(initdb).resolve().parent
    debian = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    return max((initdb.parent for initdb in debian), key=lambda folder: float(folder.parent.name), default=None)


def _run(command):
    subprocess.run(command, check=True, capture_output=True, cwd="/", **_NOT_ROOT)


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    def __init__(self, folder_of_binaries, *, fsync=True):
        self._numbers, self._fsync, self._reused = itertools.count(), fsync, None
        self.folder = Path(tempfile.mkdtemp(prefix="indexledger-postgres-"))
        if os.geteuid() == 0:
            shutil.chown(self.folder, "nobody")
        self._bin = folder_of_binaries
        self.port = _free_port()
        data = self.folder / "data"
        _run([self._bin / "initdb", "-D", data, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C", "-N"])
        self.start()

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k {self.folder} -c fsync={self._fsync}"
        self._control("start", "-o", options, "-l", self.folder / "log")

    def stop(self, mode="immediate"):
        self._control("stop", "-m", mode)

    def remove(self):
        self.stop()
        shutil.rmtree(self.folder)

    def url(self, database, user="postgres"):
        return f"postgresql://{user}@127.0.0.1:{self.port}/{database}"

    def new_database(self, options=""):
        import psycopg

        name = f"ledger_{next(self._numbers)}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        return self.url(name)

    def emptied_database(self):
        """The same one each time, since making a database costs more than most tests do."""
        import psycopg

        self._reused = self._reused or self.new_database()
        with psycopg.connect(self._reused, autocommit=True) as connection:
            others = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
            connection.execute(f"SELECT pg_terminate_backend(pid) {others}")
            connection.execute(
                "DROP SCHEMA public CASCADE; CREATE SCHEMA public; GRANT USAGE ON SCHEMA public TO public"
            )
        return self._reused

    @contextmanager
    def pooler(self):
        """PgBouncer in transaction mode, which hands out its sessions in turn. Gives its port."""
        port, settings, users = _free_port(), self.folder / "pgbouncer.ini", self.folder / "users.txt"
        users.write_text('"postgres" ""\n')
        settings.write_text(
            f"[databases]\n* = host=127.0.0.1 port={self.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir = {self.folder}\n"
            f"auth_type = trust\nauth_file = {users}\npool_mode = transaction\nserver_round_robin = 1\n"
            "log_connections = 0\nlog_disconnections = 0\n"
        )
        with subprocess.Popen([PGBOUNCER, settings], stderr=subprocess.PIPE, cwd="/", **_NOT_ROOT) as process:
            try:
                assert any(b"process up" in line for line in process.stderr)
                yield port
            finally:
                process.kill()

    def _control(self, *arguments):
        _run([self._bin / "pg_ctl", "-D", self.folder / "data", "-w", *arguments])
