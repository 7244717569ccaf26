"""Random systems of each class that the second checker covers, each with a request."""

from fractions import Fraction

import lagrange_mp as lm


def share(random, low, high):
    return Fraction(random.randint(round(100 * low), round(100 * high)), 100)


def bent(random):
    """An increasing analytic map of [0, 1] onto itself."""
    c = share(random, 0.05, 0.4)
    return random.choice(
        [
            "x",
            f"x + {c}*x*(1 - x)",
            f"x*(1 + {c})/(1 + {c}*x)",
            f"x - {c}*sin(pi*x)/pi",
            f"(exp({c}*x) - 1)/(exp({c}) - 1)",
            f"log(1 + {c}*x)/log(1 + {c})",
            "(sqrt(1 + 3*x) - 1 + x)/2",
        ]
    )


def onto(random, start, end):
    start, end = random.sample([start, end], 2)
    return f"{start} + ({end - start})*({bent(random)})"


def weighted(random, table):
    choices = [None, None, f"{share(random, 0.2, 3)}", "1 + x^2", "exp(-x)*abs(dmap)^0.7"]
    return table | ({"weight": weight} if (weight := random.choice(choices)) else {})


def cantor_set(random):
    count = random.randint(2, 4)
    cuts = [(Fraction(j, count), Fraction(j + 1, count)) for j in range(count)]
    images = [(a + (b - a) * random.choice([0, Fraction(1, 3)]), b) for a, b in cuts]
    branches = [weighted(random, {"map": onto(random, *image)}) for image in images]
    return {"kind": "branches", "interval": [0, 1], "branch": branches}


def digits(random):
    chosen = sorted(random.sample(range(1, 9), random.randint(2, 4)))
    branch = {"map": "1/(x + k)", "index": "k = " + ", ".join(map(str, chosen))}
    return {"kind": "branches", "interval": [0, 1], "branch": [weighted(random, branch)]}


def forbidden_words(random):
    letters = range(1, random.randint(3, 4))
    words = [random.choices(letters, k=random.randint(2, 3)) for _ in range(random.randint(1, 2))]
    branch = {"map": "1/(x + k + c)", "index": f"k = 1..{letters[-1]}"}
    return {
        "kind": "branches",
        "interval": [0, 1],
        "forbidden": words,
        "branch": [weighted(random, branch)],
        "parameters": {"c": str(share(random, 0, 2))},
    }


def several_intervals(random):
    names, branches = "ABC"[: random.randint(2, 3)], []
    for target in names:
        for start, source in zip((0, Fraction(3, 5)), random.choices(names, k=2)):
            map_ = onto(random, start, start + share(random, 0.1, 0.4))
            branches.append(weighted(random, {"from": source, "to": target, "map": map_}))
    return {"kind": "branches", "intervals": dict.fromkeys(names, [0, 1]), "branch": branches}


def full_branch_map(random):
    cut = share(random, 0.35, 0.65)
    pieces = []
    for start, end in ((0, cut), (cut, 1)):
        c, u = share(random, -0.2, 0.2), f"((x - {start})/({end - start}))"
        rising = f"{u} + ({c})*{u}*(1 - {u})"
        pieces.append({"on": [start, end], "map": random.choice([rising, f"1 - ({rising})"])})
    weight = random.choice([{}, {}, {"weight": "2 + x"}])
    return {"kind": "interval-map", "interval": [0, 1], "piece": pieces} | weight


def markov_map(random):
    a = random.randint(1, 3)
    b = random.randint(1, a)
    slope, cut = f"({a} + sqrt({a * a + 4 * b}))/2", share(random, 0.35, 0.65)
    pieces = [
        {"on": [0, cut], "map": f"{cut} + (1 - {cut})*x/({cut})"},
        {"on": [cut, 1], "map": f"(1 - x)/(1 - {cut})*(1 + (x - {cut})/5)"},
    ]
    own = [
        {"lift": f"{slope}*x", "weight": "1 + x"},
        {"lift": f"{random.randint(2, 4)}x + {random.randint(1, 4)}/5"},
        {"piece": pieces},
        {"map": f"{share(random, 6, 12)}*x*(1 - x)"},
        {"map": f"{share(random, 1.1, 3)}*(1 - abs(2x - 1))"},
    ]
    return {"kind": "interval-map", "interval": [0, 1]} | random.choice(own)


def circle_lift(random):
    degree, size = random.choice([2, 3, -2]), share(random, 0.01, 0.03)
    wave = f"{size}*{random.choice(['sin', 'cos'])}(2 pi x + {share(random, 0, 3)})"
    return {"kind": "circle-map", "lift": f"{degree}x + {wave} + {share(random, 0, 1)}"}


def matrices(random):
    def matrix():
        entries = [random.randint(1, 9) for _ in range(4)]
        entries[random.randrange(4)] *= random.random() < 0.7
        return [entries[:2], entries[2:]]

    def chances():
        first = share(random, 0.1, 0.9)
        return [first, 1 - first]

    own = random.choice([{}, {"probabilities": chances()}, {"transitions": [chances(), chances()]}])
    return {"kind": "matrices", "matrices": [matrix(), matrix()]} | own


def tail(random):
    step, first = random.randint(1, 3), random.randint(1, 6)
    branch = {"map": f"1/({step}k + x + {share(random, 0, 1)})", "index": f"k = {first}..inf"}
    branch |= random.choice([{}, {"weight": f"abs(dmap)^{float(share(random, 0.7, 2))}"}])
    return {"kind": "branches", "interval": [0, 1], "branch": [branch]}


CLASSES = [
    cantor_set,
    digits,
    forbidden_words,
    several_intervals,
    full_branch_map,
    markov_map,
    circle_lift,
    matrices,
    tail,
]


def drawn(make, random, digits=6):
    """A system's result for a random quantity."""
    system = lm.System(make(random))
    observable = random.choice(["x", "x^2 - x/3", "exp(x)", "1/(2 + x)"])
    quantities = [
        lambda: lm.eigenvalues(system, digits=digits),
        lambda: lm.lyapunov(system, digits=digits),
        lambda: lm.integrate(
            system, "cos(2 pi x)" if make is circle_lift else observable, digits=digits
        ),
    ]
    if make not in (circle_lift, matrices):
        quantities += [lambda: lm.dimension(system, digits=digits)] * 2
    return random.choice(quantities)()
