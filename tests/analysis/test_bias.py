"""A method is called biased only if its loss is both large and significant."""

import pytest

from tests.analysis.studies import study

NEAR, FAR = [1, 2, 3, 4, 5], [1001, 1002, 1003, 1004, 1005]


@pytest.mark.parametrize(
    ("standard", "moved", "verdict", "factor"),
    [
        pytest.param(NEAR, FAR, "biased", 1003 / 3, id="large and significant"),
        pytest.param(NEAR, [0.5, 2.5, *FAR[:3]], "no sign of bias", 1001 / 3, id="may be chance"),
        pytest.param(NEAR, [11, 12, 13, 14, 15], "no sign of bias", 13 / 3, id="small"),
        pytest.param(FAR, NEAR, "no sign of bias", 3 / 1003, id="a gain"),
        pytest.param(NEAR[:3], FAR[:3], "too few seeds", 1002 / 2, id="three seeds"),
    ],
)
def test_the_verdict(standard, moved, verdict, factor):
    table = study({"a": [standard]}, {"a": [moved]}).bias
    assert table["verdict"].tolist() == [verdict]
    assert table["worst_error_factor"].tolist() == pytest.approx([factor])


def test_the_problems_of_one_method_are_corrected_together():
    narrow = [3.5, *FAR[:4]]  # two pairs are out of order: p = 8/252, which alone is significant
    analysis = study({"a": [NEAR, NEAR]}, {"a": [narrow, narrow]})
    assert analysis.bias_by_problem["p_holm"].tolist() == pytest.approx([16 / 252] * 2)
    assert analysis.bias["verdict"].tolist() == ["no sign of bias"]
