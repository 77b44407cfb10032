"""What cannot be given a crack is refused by name, before any cracked run."""

import numpy as np
import pytest
from ccx_decks import needs_ccx
from plane_decks import INPUTS, disk, in_deck, pulled, step, strip, strip_grid

from fracrel.errors import InputError, SolverError
from fracrel.workers.job import prepare
from fracrel.workers.set_up import set_up
from fracrel_adapters.parts.plane.cautions import refuse_coarse
from fracrel_adapters.parts.plane.stresses import PathStress

pytestmark = needs_ccx

GRID = strip_grid()
AT_THE_MOUTH = GRID.nearest(0, 0)
CONTACT = "*SURFACE, NAME=A\n1, S1\n*CONTACT PAIR, INTERACTION=I, TYPE=SURFACE TO SURFACE\nA, A\n"
CLAMPED = step(GRID.held(lambda x, y: y < -29.9, "1, 2"), pulled(GRID))


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (
            strip(),
            {"mouth": [3, 0]},
            r"not on the part's boundary, whose nearest point is \[0, 0\]",
        ),
        (strip(), {"mouth": [0, 31]}, "not on the part's boundary"),
        (strip(), {"mouth": ["0 mm", 0]}, "a bare number in the deck's unit"),
        (strip(), {"mouth": [0, "h"]}, "unknown name 'h'"),
        (strip(), {"direction": [-1, 0]}, r"leaves the part at once; .* is \[1, 0\]"),
        (strip(), {"direction": [0, 0]}, "no length"),
        (strip(), {"mouth": [0, -30], "direction": [1, 0]}, "plane of symmetry"),
        (strip(), {"a": "12 mm"}, "path leaves the part after 10 mm"),
        (strip(), {"face_pressure": [1, 2]}, "a value for each of the 1 steps"),
        (strip(model=CONTACT), {}, "with contact"),
        (strip(model="*PLASTIC\n300, 0\n"), {}, "plasticity"),
        (strip().replace("*STEP", "*STEP, NLGEOM"), {}, "NLGEOM"),
        (strip().replace("*STATIC", "*FREQUENCY\n3"), {}, "step 1 is not static"),
        (strip().replace("CPS8", "CAX8"), {}, "axisymmetric"),
        (strip().replace("*ELASTIC", "*ELASTIC, TYPE=ORTHO"), {}, "isotropic"),
        (strip().replace("*ELASTIC\n", "*ELASTIC\n2e5, 0.3, -50\n"), {}, "one modulus"),
        (strip(model="*INITIAL CONDITIONS, TYPE=STRESS\n1, 1, 5\n"), {}, "initial stress"),
        (strip(model="*RIGID BODY, NSET=NALL\n"), {}, r"\*RIGIDBODY"),
        (strip(model="*ELEMENT, TYPE=SPRINGA\n999, 1, 2\n"), {}, "SPRINGA elements"),
        (strip(model=f"{AT_THE_MOUTH}, 2\n"), {}, "a support is at or beside the mouth"),
        (strip(steps=step(pulled(GRID)) + CLAMPED), {"steps": [1, 1]}, "the same supports"),
        (strip(), {"steps": [1, 1]}, "loading.steps"),
        (strip(model="*INCLUDE, INPUT=absent.inp\n"), {}, "absent.inp"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and value[0] != "*" else "",
)
def test_refused_as_the_case_is_read(tmp_path, text, keys, message):
    with pytest.raises(InputError, match=message):
        in_deck(tmp_path, text, **keys)


def test_a_mesh_too_coarse_for_the_crack(tmp_path):
    sif = in_deck(tmp_path, disk("CPS3", 24, 6), [1, 1, 1], mouth=[25, 0])
    with pytest.raises(InputError, match=r"too coarse for a crack of 0\.98"):
        set_up(prepare(sif, INPUTS))


def test_a_step_that_is_not_used_needs_no_fine_mesh():
    depths = np.array([0.0, 1.0])
    rough = PathStress(depths, depths, depths, depths, 1.0, np.array([0.01, 0.5]), depths)
    refuse_coarse(rough, [True, False], 0.5, "mm")
    with pytest.raises(InputError, match="step 2"):
        refuse_coarse(rough, [False, True], 0.5, "mm")


def test_a_part_that_is_not_held(tmp_path):
    text = strip().replace(f"{GRID.nearest(10, -30)}, 2\n*STEP", "*STEP")
    with pytest.raises(SolverError, match="unconstrained"):
        set_up(prepare(in_deck(tmp_path, text), INPUTS))
