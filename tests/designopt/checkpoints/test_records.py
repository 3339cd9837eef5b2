import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from designopt.checkpoints.records import decode, encode, sealed

NUMERIC = st.sampled_from([np.float64, np.int64, np.uint8, np.bool_])
SHAPES = arrays.array_shapes(min_dims=0, min_side=0)


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(arrays.arrays(NUMERIC, SHAPES), st.sampled_from("CF"), st.floats(), st.integers(), st.text())
def test_a_record_keeps_every_bit(array, order, number, whole, text):
    array = array.copy(order)
    line = encode({"array": array, "rest": [number, whole, text, None]})
    record = decode(line)
    assert len(line.splitlines()) == 1
    assert (record["array"].dtype, record["array"].shape) == (array.dtype, array.shape)
    assert record["array"].tobytes("A") == array.tobytes("A")
    assert record["array"].flags.writeable
    assert repr(record["rest"]) == repr([number, whole, text, None])


def test_objects_are_neither_written_nor_read():
    with pytest.raises(TypeError):
        encode({"array": np.array([object()])})
    with pytest.raises(ValueError, match="not numeric"):
        decode(sealed(b'{"array":{"__array__":["|O",[1],"C","AAAAAAAAAAA="]}}'))
