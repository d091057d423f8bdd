"""Wind and solar parks (the PEE cards of newer decks), as fixed supply at their expected output."""

from __future__ import annotations

import numpy as np

from ..files.cards import Card, read_cards
from ..study import Data, Study, unique_names

INDEX_PREFIX = "PARQUE-EOLICO-EQUIVALENTE"
_GENERATION = {"PEE-GER-PER-PAT": 0, "PEE-GER-PER-PAT-CEN": 1}  # whether it has a field for the scenario
_DESCRIPTIVE = ("PEE-CAD", "PEE-SUBM", "PEE-CONFIG-PER", "PEE-POT-INST-PER")


def wind_parks(study: Study) -> Data:
    files = dict.fromkeys(card.fields[-1] for card in study.index if card.name.startswith(INDEX_PREFIX) and card.fields)
    cards = [card for name in files for card in read_cards(study.folder.need(name))]
    names = unique_names({int(c.numbers(1)[0]): "".join(c.fields[1:2]) for c in cards if c.name == "PEE-CAD"})
    homes = {int(card.numbers(2)[0]): int(card.numbers(2)[1]) for card in cards if card.name == "PEE-SUBM"}
    # By park, stage and block: the output in each scenario.
    outputs: dict[int, dict[tuple[int, int], dict[int, float]]] = {}
    for card in cards:
        if card.name in _GENERATION:
            park, stages, block, scenario, power = _generation(study, card)
            if park not in names or homes.get(park) not in study.subsystems:
                raise card.error(f"park {park} needs a PEE-CAD card, and a PEE-SUBM card that names a subsystem")
            for stage in stages:
                outputs.setdefault(park, {}).setdefault((stage, block), {})[scenario] = power
        elif card.name not in _DESCRIPTIVE:
            raise card.error("is not a card of wind parks")
    entries = {}
    for park, output in outputs.items():
        means = np.zeros((study.stages, len(study.blocks)))
        for (stage, block), powers in output.items():
            shares = study.vazoes.probabilities[stage]
            weights = [shares[scenario] + 1e-12 if scenario < len(shares) else 1e-12 for scenario in powers]
            means[stage, block] = np.average(list(powers.values()), weights=weights)
        entries[names[park]] = {"subsystem": study.subsystems[homes[park]], "generation": study.series(means.tolist())}
    return entries


def _generation(study: Study, card: Card) -> tuple[int, range, int, int, float]:
    """Older cards give one stage, and newer ones a first and a last."""
    by_scenario = _GENERATION[card.name]
    *codes, power = card.numbers(max(len(card.fields), 4 + by_scenario))
    scenario = int(codes.pop()) if by_scenario else 1
    park, first, last, block = (int(codes[place]) for place in (0, 1, -2, -1))
    if len(codes) > 4 or not (1 <= first <= last and 1 <= block <= len(study.blocks) and scenario >= 1):
        raise card.error("its stages, block or scenario are not those of the study")
    return park, range(first - 1, min(last, study.stages)), block - 1, scenario - 1, power
