"""Seeded damage to files and to nested data, for fuzzing the readers."""

import copy

SNIPPETS = [
    *(bytes([byte]) for byte in b"\0\t\n\r\"'#&*,-.:;<>?[]{}|!%@ 019eE\x80\x85\xc3\xff"),
    *(b"1e999", b"9" * 400, b"null", b".nan", b"*a", b"&a ", b"<<: ", b"---\n", b"!!set ", b"? ", b"\xef\xbb\xbf"),
]
NUMBERS = [0, 0, -1, 1, 2, 0.5, -0.5, 1e-300, 1e-12, 1e-6, 1e6, 1e9, 1e15, -1e15, 1e300, 10**30, 10**14]
OTHERS = [None, True, "", "x", "1,5", "=A1", "a\nb", "31/12/2999", float("nan"), float("inf"), [], {}, [[]], [None]]


def damaged_bytes(raw, random):
    raw = bytearray(raw)
    for _ in range(random.randint(1, 3)):
        at, size = random.randrange(len(raw) + 1), random.choice([0, 1, 1, 2, 10, 200])
        other = random.randrange(len(raw) + 1)
        choices = [b"", random.choice(SNIPPETS), random.randbytes(1), raw[other : other + size]]
        raw[at : at + size] = random.choice(choices)
    return bytes(raw[: random.randrange(len(raw) + 1)] if random.random() < 0.05 else raw)


def damaged_data(data, random):
    """A copy with a few entries dropped, repeated, emptied, or replaced by odd values or by other entries."""
    data = copy.deepcopy(data)
    for _ in range(random.choice([1, 1, 2, 3])):
        if not data:
            break
        parent, key = _place(data, random)
        is_number, draw = type(parent[key]) in (int, float), random.random()
        if draw < 0.15:
            del parent[key]
        elif draw < 0.25:
            donor, name = _place(data, random)
            parent[key] = copy.deepcopy(donor[name])
        elif draw < 0.3 and isinstance(parent, list):
            parent.append(copy.deepcopy(parent[key]))
        elif draw < 0.85 and is_number:
            parent[key] = random.choice(NUMBERS)
        elif draw < 0.6 and isinstance(parent[key], dict | list):
            parent[key].clear()
        else:
            parent[key] = copy.deepcopy(random.choice(OTHERS + NUMBERS[:5]))
    return data


def _place(parent, random):
    while True:
        key = random.choice(list(parent)) if isinstance(parent, dict) else random.randrange(len(parent))
        if not (isinstance(parent[key], dict | list) and parent[key]) or random.random() < 0.12:
            return parent, key
        parent = parent[key]


def with_odd_numbers(data, random):
    """A copy in which one key is extreme or empty wherever it occurs. Many such cases are valid, and get solved."""
    data, places = copy.deepcopy(data), {}

    def collect(parent, label):
        for key, value in parent.items() if isinstance(parent, dict) else enumerate(parent):
            own = (*label, key) if isinstance(key, str) and key.islower() else label
            places.setdefault((own, type(value) in (dict, list)), []).append((parent, key))
            if isinstance(value, dict | list):
                collect(value, own)

    collect(data, ())
    chosen, number = random.choice(list(places.values())), random.choice(NUMBERS[:-3])
    for parent, key in chosen if random.random() < 0.5 else [random.choice(chosen)]:
        value = parent[key]
        parent[key] = type(value)() if isinstance(value, dict | list) else None if isinstance(value, str) else number
    return data
