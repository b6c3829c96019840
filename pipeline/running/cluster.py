"""Reaching a dask.distributed cluster: one that runs, or one started through a batch system."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seafatigue.model.errors import InputError, log
from seafatigue.pipeline.project.cluster import Cluster
from seafatigue.pipeline.running.fingerprint import code_digest
from seafatigue.pipeline.running.workers import Workers, usable_cores

if TYPE_CHECKING:
    from distributed import Client


@contextmanager
def workers_for(
    folder: Path, cluster: Cluster | None, threads: int | None, scheduler: str | None
) -> Iterator[Workers]:
    """`scheduler` comes first, then `threads`, then the project's cluster, then all cores."""
    if not scheduler and (threads or not cluster):
        yield Workers(threads or usable_cores())
        return
    with ExitStack() as opened:

        @cache
        def connect() -> "Client":
            if scheduler:
                client = _joined(scheduler, opened)
            else:
                assert cluster is not None
                client = _started(cluster, folder, opened)
            _check_workers(client, folder)
            return client

        yield Workers(connect=connect)


def _joined(address: str, opened: ExitStack) -> "Client":
    from distributed import Client

    try:
        client = opened.enter_context(Client(address, set_as_default=False))
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: {error}; check that it is running") from None
    if not client.nthreads():
        log.info(f"waiting for a worker to join {address}")
        client.wait_for_workers(1)
    return client


def _started(settings: Cluster, folder: Path, opened: ExitStack) -> "Client":
    import shutil
    import tempfile

    from distributed import Client

    where = f"{folder / 'project.toml'}, cluster"
    try:
        import dask_jobqueue
    except ImportError:
        raise InputError(f"{where}: this needs seafatigue's extra `cluster`; install it") from None
    kind: Any = getattr(dask_jobqueue, f"{settings.system.upper()}Cluster")
    if not shutil.which(command := kind.job_cls.submit_command):
        raise InputError(f"{where}: `{command}` is not on this machine; use --workers N here")
    # dask-jobqueue quotes no paths, so those in its script must not be the project's.
    private = Path(
        opened.enter_context(tempfile.TemporaryDirectory(".seafatigue", dir=Path.home()))
    )
    logs = folder / "work" / "cluster"
    logs.mkdir(parents=True, exist_ok=True)
    (private / "logs").symlink_to(logs)
    account = {"project" if settings.system == "lsf" else "account": settings.account}
    walltime = settings.walltime
    if settings.system == "lsf" and walltime.count(":") == 2:
        walltime = walltime.rpartition(":")[0]  # LSF takes no seconds
    cluster = kind(
        job_name="seafatigue",
        cores=settings.cores,
        processes=1,  # the tasks release the GIL, so threads serve
        memory=settings.memory,
        walltime=walltime,
        queue=settings.queue,
        interface=settings.interface,
        job_extra_directives=list(settings.directives),
        job_script_prologue=["export OMP_NUM_THREADS=1", *settings.prologue],
        worker_extra_args=["--dashboard-address", "127.0.0.1:0"],
        log_directory=str(private / "logs"),
        # A dask port runs whatever it is sent, so only holders of this run's key may speak.
        security=True,
        shared_temp_directory=str(private),
        scheduler_options={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        **account,
    )
    opened.enter_context(cluster)
    log.info(f"waiting for {settings.jobs} {settings.system} job(s)")
    cluster.scale(jobs=settings.jobs)
    client = opened.enter_context(Client(cluster, set_as_default=False))
    try:
        client.wait_for_workers(1, timeout=settings.wait)
    except TimeoutError:
        raise InputError(
            f"{where}: no job started within {settings.wait:g} s; see the logs in {logs}, check "
            "queue, account and interface, or raise `wait`"
        ) from None
    return client


def _check_workers(client: "Client", folder: Path) -> None:
    try:
        answers = client.run(_view, folder)
    except ImportError:
        raise InputError("a worker lacks seafatigue; start it from this environment") from None
    for worker, (sees, code) in answers.items():
        if not sees:
            raise InputError(f"{folder}: worker {worker} cannot see it; use a shared folder")
        if code != code_digest():
            raise InputError(f"worker {worker} has another version of seafatigue; restart it")


def _view(folder: Path) -> tuple[bool, str]:
    return (folder / "project.toml").is_file(), code_digest()
