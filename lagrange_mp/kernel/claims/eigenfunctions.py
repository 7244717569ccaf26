"""Eigenfunctions, and their dual eigenfunctionals (docs/proofs.md, 6)."""

from flint import arb

from ..base.balls import Disc, largest, midpoints, precision, product
from ..base.errors import InputError
from ..formulas.evaluation import constant
from ..formulas.parser import CONSTANTS
from ..operators.multiplication import multiplier
from ..positivity.perron import Perron
from ..systems.dynamics import DynamicalSystem
from ..systems.observables import branch_names
from ..systems.places import Place, places_of
from .continuation import with_continuation
from .decimals import DecimalDisc
from .eigenvalues import rank
from .evidence import Evidence, by_positivity
from .expansions import Expansion, PiecewiseExpansion, value_at
from .findings import Finding, SpectralClaims, opening
from .normalisation import Factor, Normalised, integral_one
from .observables import observables
from .requests import Request


def _density(
    request: Request,
    dynamics: DynamicalSystem,
    perron: Perron,
    places: list[Place],
    texts: list[str],
    digits: int,
) -> Finding:
    """The first eigenfunction, by the route by positivity."""
    invariant = perron.mesh.invariant
    # On the circle, the integral is over one period.
    ranges = dynamics.intervals or {name: (a, a + 1) for name, (a, _) in invariant.ends.items()}
    parts = (perron.eigenfunction.integral(n, *map(constant, ends)) for n, ends in ranges.items())
    function = perron.eigenfunction.times(1 / sum(parts, arb(0)))
    rounded = midpoints(function.coefficients)
    difference = function.plus(perron.mesh.function(rounded).times(arb(-1)))
    (own,), text = perron.discs, integral_one(dynamics)
    # The written disc must leave out the rest of the spectrum.
    rank(perron, 1, digits)
    return Finding(
        perron,
        [Disc(value_at(function, place), arb(0), 1) for place in places],
        [f"h({text})" for text in texts],
        f"{opening(request, perron)}: h is the eigenfunction of the eigenvalue in the disc "
        f"{{eigenvalue}}, at place 1 by modulus, normalised by {text}.{{ties}}",
        "eigenfunction",
        SpectralClaims(eigenvalue=DecimalDisc.around(own.centre, own.radius, digits)),
        eigenvalue=own,
        functions=[(PiecewiseExpansion.of(perron.mesh, rounded), largest(difference.bounds.size))],
        normalisation=text,
    )


@with_continuation
def eigenfunction(
    request: Request, dynamics: DynamicalSystem, evidence: Evidence, digits: int
) -> Finding:
    places, texts = list[Place](), list[str]()
    for text in request.points:
        own = places_of(dynamics, text)
        places += own
        texts += [f"{text} in {place.component}" if len(own) > 1 else text for place in own]
    if perron := by_positivity(request, dynamics, evidence, dynamics.transfer):
        with precision(evidence.bits):
            return _density(request, dynamics, perron, places, texts, digits)
    found = Normalised(request, dynamics, evidence, digits)
    discs, labels = [], []
    with precision(evidence.bits):
        errors = list(map(found.uniform_error, found.basis))
        for position, function in enumerate(found.basis):
            for text, value in zip(texts, found.at(function, places)):
                discs.append(Disc(value, arb(0), 1))
                labels.append(f"{found.name('h', position)}({text})")
    what = (
        "h is the eigenfunction" if len(errors) == 1 else "the h_i span the generalised eigenspace"
    )
    statement = (
        f"Proved for {request.subject}: {what} of {found.which}, "
        f"normalised by {found.text}.{{ties}}"
    )
    expansions = [
        Expansion.of(found.space.atlas, each.coefficients, found.patches) for each in found.basis
    ]
    return Finding(
        found.spectrum,
        discs,
        labels,
        statement,
        "eigenfunction",
        found.claims,
        eigenvalue=found.eigenspace.disc,
        functions=list(zip(expansions, errors)),
        normalisation=found.text,
    )


@with_continuation
def eigenfunctional(
    request: Request, dynamics: DynamicalSystem, evidence: Evidence, digits: int
) -> Finding:
    (given,) = observables(request, dynamics)
    if given.indicators or given.uses(branch_names(dynamics).difference(CONSTANTS)):
        raise InputError(
            f"{given.label}: an eigenfunctional takes a formula in the point alone, and no index, "
            "dmap or indicator"
        )
    g = Factor(dynamics.observable(given.text), given.label)
    found = Normalised(request, dynamics, evidence, digits, g)
    with precision(evidence.bits):
        charts = zip(g.functions, found.space.atlas.charts)
        # That of an ellipse is 1.
        densities = {name: chart.density for name, chart in charts}
        function = found.space.apply(multiplier(*g, densities), found.space.unit)
        values = product(found.conditions, found.eigenspace.functional(function)[:, None])[:, 0]
    labels = [f"{found.name('ℓ', j)}({request.formula})" for j in range(len(values))]
    statement = (
        f"Proved for {request.subject}: ℓ is the eigenfunctional of {found.which}, "
        f"dual to the eigenfunction normalised by {found.text}.{{ties}}"
    )
    discs = [Disc(value, arb(0), 1) for value in values]
    own = found.eigenspace.disc
    return Finding(
        found.spectrum, discs, labels, statement, "eigenfunctional", found.claims, eigenvalue=own
    )
