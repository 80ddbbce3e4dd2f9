"""The Executor of a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

from verifier.base.errors import InputError, quote
from verifier.jobs.sweep.scheduling import Pool

CONNECT_SECONDS = 10
WORKER_SECONDS = 60


@contextmanager
def cluster(address: str) -> Iterator[Pool]:
    """The workers of the scheduler at `address`. The cluster keeps running afterwards."""
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError(
            "scheduler: Dask is not installed. Install it with: pip install 'heat-source-verifier[cluster]'"
        ) from None
    cure = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
    if not isinstance(address, str) or not address.strip():  # Dask would start a cluster of its own
        raise InputError(f"scheduler: {quote(address)} is not an address. {cure}")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise InputError(f"scheduler: there is no answer from {quote(address)}. {cure}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise InputError(
                "scheduler: the cluster has no workers. Start some with `dask worker`."
            ) from None
        executor, threads = client.get_executor(pure=False), sum(client.nthreads().values())
        yield Pool(executor, threads, distributed.KilledWorker, lambda: client.status == "running")
