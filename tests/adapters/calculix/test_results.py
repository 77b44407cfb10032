"""Reading .dat and .frd text in the forms that are easily misread."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracrel_adapters.calculix.results import read_dat, read_frd
from fracrel_adapters.command.errors import Unreadable

DAT = "\n displacements (vx,vy,vz) for set TIP and time  0.1000000E+01\n\n"
FRD = (
    "  100CL  101 1.000000000           1                     0    1           1\n"
    " -4  DISP        4    1\n -5  D1          1    2    1    0\n"
    " -5  D2          1    2    2    0\n"
    " -5  D3          1    2    3    0\n -5  ALL         1    2    0    0    1ALL\n"
    " -1         7{}\n -3\n 9999\n"
)


def test_an_exponent_that_lost_its_letter_and_a_local_system():
    (block,) = read_dat(DAT + "         5 -1.200000-120  2.500000E+00  1.000000+101 L\n")
    assert block.numbers.tolist() == [5]
    assert block.values.tolist() == [[-1.2e-120, 2.5, 1e101]]
    assert (block.set, block.time, block.components) == ("TIP", 1, ("vx", "vy", "vz"))


@pytest.mark.parametrize(
    "rows",
    [
        "         5  1.000000E+00  2.000000E+00  3.0",
        "         5  1.000000E+00           NaN  3.000000E+00\n",
        "         5  1.000000E+00  2.000000E+00      Infinity\n",
        "         5  1.000000E+00 *************  3.000000E+00\n",
        "         5  1.000000E+00  2.000000E+00  3.000000E+00\n         6  1.000000E+00\n",
        "",
    ],
)
def test_a_damaged_table_gives_no_values(rows):
    with pytest.raises(Unreadable):
        len(read_dat(DAT + rows)[0].values)


@settings(deadline=None, derandomize=True)
@given(
    st.lists(
        st.floats(-1e30, 1e30, width=64).filter(lambda v: abs(v) > 1e-30), min_size=3, max_size=3
    )
)
def test_frd_columns_are_read_though_they_touch(values):
    narrow = [f"{value:12.5E}" for value in values]
    wide = [f"{text[:-2]}0{text[-2:]}".strip() for text in narrow]
    for row in (narrow, wide):
        (block,) = read_frd(FRD.format("".join(row)))
        assert block.numbers.tolist() == [7]
        np.testing.assert_allclose(block.values[0], values, rtol=1e-5)


def test_a_frd_file_that_is_cut_short_gives_no_values():
    with pytest.raises(Unreadable, match="cut short"):
        read_frd(FRD.format(" 1.00000E+00" * 3).removesuffix(" 9999\n"))


def test_a_complex_mode_keeps_its_number_and_nodal_diameter():
    def table(name, row=""):
        return DAT.replace("TIP", name) + row

    def part(value):
        shape = f"         5  {value}.000000E+00  0.000000E+00  0.000000E+00\n"
        return table("FRACREL_STEP2") + table("FRACREL_WRITTEN") + table("TIP", shape)

    text = (
        "\n     E I G E N V A L U E   O U T P U T\n\n  NODAL   MODE NO    EIGENVALUE\n DIAMETER\n"
        "    3          1   0.4000000E+01   0.2000000E+01   0.3183099E+00   0.0000000E+00\n"
        f"\n      E I G E N V A L U E    N U M B E R     1\n\n      R E A L   P A R T\n{part(7)}"
        f"\n      I M A G I N A R Y   P A R T\n{part(8)}"
    )
    *_, frequency, real, imaginary = blocks = read_dat(text)
    assert {(b.step, b.mode, b.nodal_diameter) for b in blocks} == {(2, 1, 3)}
    assert frequency.values.tolist() == [[0.3183099]]
    assert (real.values[0, 0], real.imaginary) == (7, False)
    assert (imaginary.values[0, 0], imaginary.imaginary, imaginary.frame) == (8, True, real.frame)
