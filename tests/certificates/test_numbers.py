"""Numbers come back from their text as they were, and anything else is refused."""

import io
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactshop.certificates.check.numbers import Invalid, Numbers
from exactshop.certificates.write.text import spelt


def numbers_of(text, piece=2**20):
    stream = io.BytesIO(text)
    return Numbers(lambda size: stream.read(min(size, piece)), math.inf)


@given(st.lists(st.integers(-(2**62), 2**62) | st.integers(-11, 300), min_size=1), st.integers(20, 2000))
def test_arrays_come_back_however_the_text_is_cut(values, piece):
    values = np.resize(np.array(values), 250)
    numbers = numbers_of(spelt(values), piece)
    assert numbers.take() == values[0]
    assert numbers.array(249, -(2**62), 2**62, "value").tolist() == values[1:].tolist()
    numbers.finish()


@given(st.text("0123456789-- \n", max_size=40), st.integers(1, 50))
def test_any_text_is_read_as_python_reads_it(text, piece):
    numbers = numbers_of(text.encode() + b"\n", piece)
    try:
        expected = [int(word) for word in text.split()]
    except ValueError:
        with pytest.raises(Invalid, match="no number"):
            [numbers.take() for _ in text]
    else:
        assert [numbers.take() for _ in expected] == expected
        numbers.finish()


@pytest.mark.parametrize("number", [-1, 10, 2**63, -(10**50)])
def test_an_array_refuses_a_number_outside_its_range(number):
    with pytest.raises(Invalid, match=f"there is no digit {number}"):
        numbers_of(f"1 {number} 2\n".encode()).array(3, 0, 9, "digit")
