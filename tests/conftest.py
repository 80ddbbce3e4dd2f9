from pathlib import Path

import pytest
from flint_guard import no_unguarded_product, pytest_configure  # noqa: F401
from hypothesis import HealthCheck, Phase, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("unshrunk", settings.get_profile("seeded"), phases=[Phase.generate])
settings.load_profile("seeded")

SLOW = {f"tests/{line}" for line in Path(__file__).with_name("slow.txt").read_text("utf-8").splitlines()}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if SLOW & {item.nodeid.partition("::")[0], item.nodeid.partition("[")[0]}:
            item.add_marker(pytest.mark.slow)
