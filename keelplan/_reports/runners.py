"""Where jobs run: on this machine's cores, or on a dask cluster. Outcomes come as they finish."""

import os
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from typing import Any

from .._plan.machine_faults import machine_fault
from .._plan.problems import refuse
from .folder import log
from .jobs import Job, JobOutcome, passing_failure, run_job

CLUSTER_PATIENCE = 60.0
"""Seconds to wait for a cluster that has no workers."""


def run_locally(jobs: Mapping[str, Job], at_once: int | None) -> Iterator[tuple[str, JobOutcome]]:
    from keelplan.solver.warmup import compile_kernels

    compile_kernels(lambda stage, done: None if done else log.info(stage))
    cores = os.cpu_count() or 1
    at_once = min(at_once or cores, len(jobs))
    pool = ThreadPoolExecutor(at_once)
    try:
        threads = max(1, cores // at_once)
        keys = {pool.submit(run_job, job, threads): key for key, job in jobs.items()}
        for future in as_completed(keys):
            yield keys.pop(future), _outcome(future)
    finally:
        pool.shutdown(cancel_futures=True)


def run_on_cluster(jobs: Mapping[str, Job], address: str) -> Iterator[tuple[str, JobOutcome]]:
    """Jobs travel inside their tasks, so the scheduler can send them again if a worker is lost."""
    try:
        import distributed
    except ImportError:
        message = 'Install keelplan with the extra "cluster" to use --cluster.'
        raise refuse("no-cluster", message) from None
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise refuse("no-cluster", f"Cannot reach a dask scheduler at {address}: {error}") from None
    with client:
        keys = {client.submit(run_job, job, 1, pure=False): key for key, job in jobs.items()}
        staffed_at = time.monotonic()
        while keys and time.monotonic() - staffed_at < CLUSTER_PATIENCE:
            for future in [future for future in keys if future.done()]:
                yield keys.pop(future), _outcome(future)
            with suppress(OSError):
                if client.status == "running" and client.nthreads():
                    staffed_at = time.monotonic()
            time.sleep(0.2)
        for key in keys.values():
            yield key, passing_failure(f"The cluster had no workers for {CLUSTER_PATIENCE:g} s.")


def _outcome(future: Any) -> JobOutcome:
    try:
        outcome: JobOutcome = future.result()
    except Exception as error:  # one plan's failure must not stop the others
        cause = machine_fault(error) or f"{type(error).__name__}: {error}"
        return passing_failure(f"The job could not be run: {cause}")
    return outcome
