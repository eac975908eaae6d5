"""Seeded damage to valid input. FUZZ_SCALE=50 makes every fuzz test fifty times as long."""

import json
import os
import re

SCALE = int(os.environ.get("FUZZ_SCALE", "1"))
PIECES = [
    *"\0\n\r\t \"'\\<>[]{}(),;:=&*!%#?@/|~-.",
    *("", "-1", "0", "1e999", "nan", "9" * 30, "9" * 5000, "²", "٣", "\u2028", "%00", "%ff", "../"),
    *("0001-01-01T00:00:00+23:59", "9999-12-31 23:59:59", "2024-13-45", "a" * 5000, "[" * 500),
    *("<![", "<!--", "&#x110000;", "<td>", "<tr>", "<!DOCTYPE a [<!ENTITY b 'c'>]>", "~nobody9/"),
    *("!!int ", "!!bool ", "!!timestamp ", "!!binary ", "!!set ", "!!float ", "&a ", "*a", "<<: "),
    *("null", "[]", "{}", '"\\ud800"', '"\\0"', "http://[", "://"),
]
VALUES = [None, True, -1, 0, 2**70, 1.5, "", "x", "\0", [], [[]], [None], {}, {"": None}]
VALUES += ["0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59-23:59"]


def mutated(text, random):
    words = re.findall(r"\w+|\W", text)
    for _ in range(random.randint(1, 3)):
        start = random.randint(0, len(words))
        end = start + random.choice([0, 0, 1, 1, 1, 2, 5, len(words)])
        words[start:end] = random.choice([[random.choice(PIECES)]] * 4 + [words[start:end] * 2])
    return "".join(words)


def mutated_json(text, random):
    """Well-formed JSON with one value, at any depth, replaced or dropped."""
    root = [json.loads(text)]
    holder, key = random.choice(list(_places(root)))
    if holder is not root and random.random() < 0.25:
        del holder[key]
    else:
        holder[key] = random.choice(VALUES)
    return json.dumps(root[0])


def _places(holder):
    for key in holder if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from _places(holder[key])
