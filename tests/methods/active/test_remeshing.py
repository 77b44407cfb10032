"""`active` on real CalculiX, with a mesh that changes with the inputs."""

import math

import numpy as np
from ccx_decks import needs_ccx
from scipy.special import ndtr

import fracrel as fr
from fracrel_adapters.calculix import Calculix

# A bar of length 100 whose depth tapers from `root` to a tenth of that, under an end load. Its few
# bricks are too stiff by an amount that turns on where the mesher has put the nodes.
DECK = """\
*NODE, NSET=NALL
{% for i in range(7) %}
{% set shift = 0.7 * ((root * 997 * i + load * 313 * i * i) % 1 - 0.5) %}
{% set x = (i + (shift if 0 < i < 6 else 0)) / 6 %}
{% for y, z in [(-1, 0), (1, 0), (1, 1), (-1, 1)] %}
{{ 4 * i + loop.index }}, {{ 100 * x }}, {{ y * root * (1 - 0.9 * x) / 2 }}, {{ z }}
{% endfor %}
{% endfor %}
*ELEMENT, TYPE=C3D8, ELSET=EALL
{% for i in range(6) %}
{{ i + 1 }}{% for k in range(1, 9) %}, {{ 4 * i + k }}{% endfor %}

{% endfor %}
*NSET, NSET=END
25, 26, 27, 28
*MATERIAL, NAME=STEEL
*ELASTIC
1000, 0
*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL
*BOUNDARY
NALL, 2, 3
1, 1
2, 1
3, 1
4, 1
*STEP
*STATIC
*CLOAD
END, 1, {{ load / 4 }}
*NODE PRINT, NSET=END
U
*END STEP
"""


def stretch_of_a_unit_bar(meshes=20_000):
    """The mean and spread over meshes of its logarithm, with the bricks as springs in series."""
    shifts = np.random.default_rng(0).uniform(-0.35, 0.35, (meshes, 7)) * [0, 1, 1, 1, 1, 1, 0]
    x = (np.arange(7) + shifts) / 6
    depths = 1 - 0.9 * (x[:, 1:] + x[:, :-1]) / 2
    logs = np.log((100 * np.diff(x) / (1000 * depths)).sum(axis=1))
    return logs.mean(), logs.std()


@needs_ccx
def test_remeshing_noise_is_learned(tmp_path):
    (tmp_path / "bar.inp.j2").write_text(DECK, encoding="utf-8")
    inputs = fr.Inputs(
        {"root": fr.LogNormal(mean=1, cov=0.1), "load": fr.LogNormal(mean=1, cov=0.1)}
    )
    solver = Calculix(
        deck=tmp_path / "bar.inp.j2",
        folder=tmp_path / "runs",
        outputs={"stretch": {"result": "U", "node": 25, "component": "x"}},
        g="log(0.4 / stretch)",
    )
    result = fr.estimate(solver, inputs, max_calls=120)
    mean, noise = stretch_of_a_unit_bar()
    pf = ndtr((mean - math.log(0.4)) / math.sqrt(2 * math.log1p(0.1**2)))
    assert result.converged
    assert result.interval[0] <= pf <= result.interval[1]
    assert 0.6 * noise < result.noise < 1.6 * noise
