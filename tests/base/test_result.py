import warnings

import pytest
from support import EXAMPLES

import verifier
from verifier.base.attempt import attempt
from verifier.base.errors import ContradictionError, OutOfTimeError


def test_a_proved_result_is_true_in_silence():
    result = verifier.certify(verifier.load(EXAMPLES / "five.toml"))
    with warnings.catch_warnings(action="error"):
        assert result
    assert result.proved is True


def test_a_false_certificate_does_not_pass_an_assertion_in_silence():
    document = verifier.certify(verifier.Configuration([(0.5, 0, 1)])).to_dict()
    document["orders"][0]["winding"] = 1
    result = verifier.check(document)
    with pytest.warns(UserWarning, match=r"refuted.*\.proved") as seen:
        assert result
    assert seen[0].filename == __file__
    assert result.proved is False


@pytest.mark.parametrize(
    "error", [OverflowError, MemoryError, RecursionError, OutOfTimeError, RuntimeWarning]
)
def test_a_failed_attempt_gives_its_fallback(error):
    def step():
        raise error

    assert (attempt(step, "fallback"), attempt(lambda: 1, 2)) == ("fallback", 1)


@pytest.mark.parametrize("error", [ContradictionError, KeyboardInterrupt])
def test_an_attempt_hides_no_contradiction_and_no_interrupt(error):
    def step():
        raise error

    with pytest.raises(error):
        attempt(step, None)
