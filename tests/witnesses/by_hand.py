"""Small witnesses for the second checker, whose test functions are 1 unless they are given."""


def patch(*coefficients, on=("-10", "10")):
    return {"on": list(on), "coefficients": list(coefficients)}


def flat(*states, **more):
    return {"patches": {state: [patch("1")] for state in states or ["I"]}} | more


def branch(map_, weight=None, **more):
    return {"map": map_} | ({"weight": weight} if weight else {}) | more


def branches(*listed, on=("0", "1"), **more):
    listed = [branch(item) if isinstance(item, str) else item for item in listed]
    place = {} if "intervals" in more else {"interval": list(on)}
    return {"kind": "branches", "branch": listed} | place | more


def arrow(source, target, map_, weight=None):
    return branch(map_, weight) | {"from": source, "to": target}


def interval_map(**keys):
    return {"kind": "interval-map", "interval": ["0", "1"]} | keys


def pieces(*listed):
    return interval_map(piece=[{"on": [a, b], "map": map_} for a, b, map_ in listed])


def matrices(*listed, **more):
    return {"kind": "matrices", "matrices": list(listed)} | more


def claim(quantity, system, low, high, test=None, **more):
    test = test or flat("I1" if system["kind"] == "interval-map" else "I")
    head = {"witness": 1, "system": system, "quantity": quantity, "low": low, "high": high}
    return head | {"bits": 64, "tests": [test] * (3 if "tilt" in more else 2)} | more


def eigenvalue(system, low, high, test=None, **more):
    return claim("eigenvalue", system, low, high, test, **more)


def dimension(system, low, high, test=None, **more):
    return claim("dimension", system, low, high, test, **more)


def with_tail(system, low, high, quantity="eigenvalue", start=10, radius=2, rule=(), **more):
    test = flat(rules=[list(rule)])
    return (
        claim(quantity, system, low, high, test, tails=[{"start": start, "radius": radius}]) | more
    )


UNIT = ["0", "1"]
HALF = branches(branch("x/2", "1"))  # its eigenvalue is 1
CANTOR = branches("x/3", "(x + 2)/3")
SQUARES = branches(branch("1/(x + k)", "1/k^2", index="k = 1..inf"))  # its eigenvalue is 1.6449…
