"""Every job takes a configuration in any form."""

import pandas as pd
import pytest
import sympy
from support import EXAMPLES, run

import verifier
from verifier import Configuration, InputError
from verifier.jobs.inputs import as_configuration

ONE = [(0.1, 0.2, 1)]


def test_options_replace_only_what_they_give():
    configuration = Configuration(ONE, 0.1, 5)
    assert as_configuration(configuration, radius=2) == Configuration(ONE, 2, 5)
    assert as_configuration(configuration.to_dict(), max_order=7) == Configuration(ONE, 0.1, 7)
    assert as_configuration(ONE, 2, 7) == Configuration(ONE, 2, 7)


@pytest.mark.parametrize("job", [verifier.certify, verifier.audit, verifier.moments])
def test_a_job_takes_a_path_or_a_table(job):
    path = EXAMPLES / "dipole.toml"
    configuration = verifier.load(path)
    assert job(path) == job(str(path)) == job(configuration)
    frame = pd.DataFrame(configuration.to_dict()["source"])
    assert job(frame) == job(Configuration(configuration.sources))


@pytest.mark.parametrize(("given", "message"), [("missing.toml", "missing.toml"), (None, "not a list")])
def test_what_is_no_configuration_is_bad_input(given, message):
    with pytest.raises(InputError, match=message):
        verifier.certify(given)


def test_a_multiple_of_pi_reaches_the_checker_exactly(tmp_path):
    sources = {"rho": 0.5, "phi": [sympy.pi / 7 + 2 * sympy.pi * k / 3 for k in range(3)], "q": 1}
    certificate = verifier.certify(sources, radius=0.1)
    assert certificate.orders[1].vanishing_order == "infinite"  # only an exact triangle has Δ_2 ≡ 0
    assert '"phi_deg": "180/7"' in certificate.to_json()
    (tmp_path / "c.json").write_text(certificate.to_json())
    assert run("check", tmp_path / "c.json").code == 0
