"""Seeded damage to a JSON document."""

import copy
import random

ODD = [None, True, 0, -1, 2, 1e-320, 1e308, 10**400, float("nan"), "", "x", [], [[]], [0], {}]


def damaged(document, seed):
    """A copy in which one part is gone, doubled, or swapped for an odd value or another part."""
    chance, document = random.Random(seed), copy.deepcopy(document)
    places = list(_places(document))
    (holder, key), (other, other_key) = chance.sample(places, 2)
    way = chance.randrange(6)
    if way == 0:
        del holder[key]
    elif way == 1 and isinstance(holder, list):
        holder.insert(key, holder[key])
    else:
        holder[key] = copy.deepcopy(other[other_key] if way == 2 else chance.choice(ODD))
    return document


def _places(part):
    for key in part if isinstance(part, dict) else range(len(part)):
        yield part, key
        if isinstance(part[key], dict | list):
            yield from _places(part[key])
