"""polinjus.dat and polinjus.csv: each plant's tailrace level by outflow, one curve for each level downstream."""

from __future__ import annotations

from dataclasses import dataclass, field

from .cards import read_cards
from .folder import File

_PREFIX = "HIDRELETRICA-CURVAJUSANTE"
_FAMILY = ("CURVAJUS", _PREFIX)
_SEGMENT = {"PPPJUS": 2, f"{_PREFIX}-POLINOMIOPORPARTES-SEGMENTO": 3}  # how many fields come before the flows
# Counts of segments, and switches for a backwater term that DECOMP's planes may carry.
_PASSED_OVER = (f"{_PREFIX}-POLINOMIOPORPARTES", f"{_PREFIX}-AFOGAMENTO-EXPLICITO-USINA")


@dataclass
class Curve:
    downstream_level: float
    segments: list[tuple[float, list[float]]] = field(default_factory=list)  # highest flow, and polynomial

    def level_at(self, flow: float) -> float:
        end, terms = next((segment for segment in self.segments if flow <= segment[0]), self.segments[-1])
        flow = min(flow, end)  # a quartic means nothing past its range
        return sum(term * flow**power for power, term in enumerate(terms))


def read_polinjus(file: File) -> dict[int, list[Curve]]:
    """Each plant's curves, by rising level downstream."""
    cards = read_cards(file)
    curves: dict[tuple[float, float], Curve] = {}
    for card in cards:
        if card.name in _FAMILY:
            plant, family, level = card.numbers(3)
            curves[plant, family] = Curve(level)
    for card in cards:
        if card.name in _SEGMENT:
            values = card.numbers(_SEGMENT[card.name] + 7)
            if (values[0], values[1]) not in curves:
                raise card.error(f"plant {values[0]:g} has no curve {values[1]:g}")
            curves[values[0], values[1]].segments.append((values[-6], values[-5:]))
        elif card.name not in (*_FAMILY, *_PASSED_OVER, f"{_PREFIX}-AFOGAMENTO-EXPLICITO-PADRAO"):
            raise card.error("is not a record of tailrace curves")
    by_plant: dict[int, list[Curve]] = {}
    for (plant, family), curve in sorted(curves.items(), key=lambda item: item[1].downstream_level):
        if not curve.segments:
            raise file.error(f"curve {family:g} has no polynomial; the file may be cut short", f"plant {plant:g}")
        curve.segments.sort()
        by_plant.setdefault(int(plant), []).append(curve)
    return by_plant
