import pytest

from components.formatting import percent_change


@pytest.mark.parametrize(
    ("share", "decimals", "words"), [(0.104, 0, "+10%"), (-0.051, 1, "−5.1%"), (-0.004, 0, "0%"), (0.0001, 1, "0.0%")]
)
def test_a_change_has_a_sign_unless_it_is_too_small_to_show(share, decimals, words):
    assert percent_change(share, decimals) == words
