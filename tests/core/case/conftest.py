import pytest

from decomp_core import InputError, load

CASE = """\
format: 1
name: Revisão
start: 2024-04-27
stages: [168, 168]
subsystems:
  SE: {demand: 1900, deficit: [{depth: 1, cost: 7810.62}]}
thermals:
  Carvão: {subsystem: SE, max: 1400, cost: [120.25, 130]}
hydros:
  Três Marias:
    subsystem: SE
    downstream: Itá
    max_volume: 19528
    initial_volume: 12000.5
    max_turbined: 900
    productivity: 0.423
  Itá: {subsystem: SE, max_turbined: 1500, productivity: 0.9}
inflows:
  file: vazões.csv
future_cost:
  file: cortes.yaml
"""
INFLOWS = """\
stage,probability,Três Marias,Itá
1,1,1310.5,20
2,0.25,1290,-18.25
2,0.75,12345.678,0.125
"""
CUTS = """\
cuts:
  - {constant: 9.0e+7, volume: {Três Marias: -800.5}}
"""


class Study:
    """A case, its inflows and its cuts in a folder, to be saved again in other ways."""

    def __init__(self, folder):
        self.folder = folder
        self.texts = {"case.yaml": CASE, "vazões.csv": INFLOWS, "cortes.yaml": CUTS}
        for name, text in self.texts.items():
            self.save(name, text)

    def save(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)

    def edit(self, old, new, name="case.yaml"):
        assert old in self.texts[name]
        self.texts[name] = self.texts[name].replace(old, new, 1)
        self.save(name, self.texts[name])

    def load(self, **options):
        return load(self.folder / "case.yaml", **options)

    def flows(self):
        return [stage.tolist() for stage in self.load().outcomes(["Três Marias", "Itá"])]

    def errors(self, **options):
        with pytest.raises(InputError) as caught:
            self.load(**options)
        return [str(problem).replace(str(self.folder), "").lstrip("/\\") for problem in caught.value.problems]


@pytest.fixture
def study(tmp_path):
    return Study(tmp_path)
