"""A PostGIS server for the tests, in a temporary folder and on a free port of loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from contextlib import contextmanager
from pathlib import Path

PASSWORD = "s3cret-Pw"


def postgres_programs():
    """Return the folder of the server's programs, if a version with PostGIS is installed."""
    for control in sorted(Path("/usr/share/postgresql").glob("*/extension/postgis.control")):
        folder = Path("/usr/lib/postgresql", control.parents[1].name, "bin")
        if os.name == "posix" and (folder / "initdb").exists():
            return folder
    return None


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


@contextmanager
def postgis_server(programs):
    """Yield the URL of a server, up to the name of a database."""
    user = "nobody" if os.geteuid() == 0 else None  # the server refuses to run as root
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "password").write_text(PASSWORD)
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [programs / program, "-D", folder / "data", *arguments]
            subprocess.run(command, check=True, user=user, cwd=folder, stdout=subprocess.DEVNULL)

        port = free_port()
        run(
            "initdb",
            "-U",
            "owner",
            "-A",
            "scram-sha-256",
            "--pwfile=password",
            "-E",
            "UTF8",
            "--locale=C",
            "--no-sync",
        )
        settings = f"-F -p {port} -c listen_addresses=127.0.0.1 -c unix_socket_directories="
        run("pg_ctl", "-o", settings, "-l", folder / "log", "-w", "start")
        try:
            url = f"postgresql://owner:{PASSWORD}@127.0.0.1:{port}"
            sql(f"{url}/template1", "CREATE EXTENSION postgis")
            yield url
        finally:
            run("pg_ctl", "-m", "immediate", "stop")


def new_database(server):
    name = f"test_{uuid.uuid4().hex}"
    sql(f"{server}/postgres", f"CREATE DATABASE {name}")
    return f"{server}/{name}"


def sql(url, statement, *values):
    """Run one statement, and return any rows."""
    import psycopg

    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement, values or None)
        return cursor.fetchall() if cursor.description else None
