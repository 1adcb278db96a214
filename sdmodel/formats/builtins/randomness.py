"""Random variates, built from the engine's uniform draws.

The distributions are the vendors'. The sequence of draws is this engine's, set by a run's seed
and the function's own.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from sdmodel.formats.builtins.mathematics import normal_cdf
from sdmodel.formats.translation.scope import Scope
from sdmodel.model.builtins.functions import (
    DT,
    clip,
    cos,
    exp,
    floor,
    log,
    maximum,
    minimum,
    sqrt,
    where,
)
from sdmodel.model.dimensions import Dim
from sdmodel.model.expressions import Const, Draw, Expr, Op, Position, Search, Value, as_expr

UNBOUNDED = 1e300

# Rejection sampling stops at the first try to pass. With the least favourable parameters a try
# passes one time in five, so that all of them fail less than once in 10**12 draws.
_TRIES = Dim("#try", range(128))
_SECOND_TRIES = Dim("#second try", range(32))  # between narrow bounds, where most of them pass


def uniform(scope: Scope, *dims: Dim) -> Expr:
    fields = scope.part("draw")
    return Draw(fields["name"], (*scope.dims, *dims), scope.seed)


def between(scope: Scope, low: Value, high: Value) -> Expr:
    return low + (as_expr(high) - low) * uniform(scope)


def normal(scope: Scope, mean: Expr, spread: Expr, low: Value, high: Value) -> Expr:
    """Truncated to the bounds, by inverting the distribution function between them."""
    scale = maximum(abs(spread), 1e-100)
    first, last = (clip((bound - mean) / scale, -37.0, 37.0) for bound in (low, high))
    # Probabilities are precise only in the lower tail, so an upper tail is mirrored.
    side = where(first > 0, -1.0, 1.0)
    p = scope.named("quantile", between(scope, normal_cdf(side * first), normal_cdf(side * last)))
    return clip(mean + abs(spread) * side * probit(p), low, high)


def probit(p: Expr) -> Expr:
    """A rough start, then Newton's method on the logarithm of the nearer tail."""
    tail = log(maximum(minimum(p, 1 - p), 1e-300))
    z = 0.8 - sqrt(-2 * tail)
    for _ in range(5):
        area = normal_cdf(z)
        z -= (log(area) - tail) * area * math.sqrt(2 * math.pi) * exp(z * z / 2)
    return where(p < 0.5, z, -z)


def weibull(scope: Scope, shape: Value, shift: Value, scale: Expr, low: Value, high: Value) -> Expr:
    """With shape 1, the exponential distribution."""
    size = maximum(abs(scale), 1e-100)
    ends = [
        clip(where(scale < 0, -1, 1) * (as_expr(b) - shift) / size, 0, 1e6) for b in (low, high)
    ]
    near, far = minimum(*ends) ** shape, maximum(*ends) ** shape
    hazard = near - log(between(scope, exp(near - far), 1.0))
    return shift + scale * hazard ** (1 / as_expr(shape))


def triangular(scope: Scope, start: Expr, peak: Expr, stop: Expr, low: Value, high: Value) -> Expr:
    rising, falling = (stop - start) * (peak - start), (stop - start) * (stop - peak)

    def probability(bound: Value) -> Expr:
        x = clip(bound, start, stop)
        above = where(x < stop, 1 - (stop - x) ** 2 / falling, 1.0)
        return where(x < peak, (x - start) ** 2 / rising, above)

    p = between(scope, probability(low), probability(high))
    on_the_rise = p * (stop - start) < peak - start
    return where(on_the_rise, start + sqrt(p * rising), stop - sqrt((1 - p) * falling))


@dataclass(frozen=True, eq=False)
class Density:
    """A distribution on a scale on which the logarithm of its density, `weight`, is concave."""

    weight: Callable[[Expr], Expr]
    mode: Expr
    of: Callable[[Expr], Expr]  # a bound on that scale, and within the distribution's range
    back: Callable[[Expr], Expr] = as_expr
    whole: bool = False


@dataclass(frozen=True, eq=False)
class Tries:
    """Candidates along `_TRIES`, and which of them pass."""

    values: Expr
    passed: Expr
    density: Density | None = None

    def first(
        self,
        scope: Scope,
        low: Value = -UNBOUNDED,
        high: Value = UNBOUNDED,
        shift: Value = 0.0,
        stretch: Value = 1.0,
    ) -> Expr:
        """The first to pass within the bounds. If none can, it is NaN, which stops the run."""

        def first_of(tries: Tries, along: Dim) -> Expr:
            values = tries.values * stretch + shift
            fits = tries.passed & (values >= low) & (values <= high)
            first = Search(where(fits, Position(along), len(along)), along)
            return values.at(along, first)

        value = first_of(self, _TRIES)
        if self.density and isinstance(low, Expr):
            ends = [(as_expr(bound) - shift) / stretch for bound in (low, high)]
            within = _within(scope, self.density, minimum(*ends), maximum(*ends))
            value = Op("otherwise", value, first_of(within, _SECOND_TRIES))
        return scope.named("variate", value)


def _within(scope: Scope, density: Density, low: Expr, high: Expr) -> Tries:
    """For bounds that few draws fall in: tries under an exponential that touches the density.

    It touches at the point nearest the mode, and a concave log density stays beneath it.
    """
    if density.whole:
        low, high = Op("ceil", low - 1e-9), floor(high + 1e-9)
    low, high = (scope.named("bound", density.of(bound)) for bound in (low, high))
    peak = scope.named("peak", clip(density.mode, low, high))
    side = where(peak < density.mode, -1.0, 1.0)
    back = 1.0 if density.whole else 1e-3 * abs(peak - density.mode)
    falls = (density.weight(peak - side * back) - density.weight(peak)) / back
    width = maximum(high - low + float(density.whole), 1e-100)
    is_tail = abs(peak - density.mode) > 1e-9
    rate = scope.named("decay", maximum(where(is_tail, falls, 0.0), 1e-6 / width))
    offset = -log(1 + (exp(-rate * width) - 1) * uniform(scope, _SECOND_TRIES)) / rate
    offset = floor(offset) if density.whole else offset
    point = where(is_tail, peak + side * offset, low + offset)
    room = density.weight(point) - density.weight(peak) + rate * offset
    return Tries(density.back(point), log(uniform(scope, _SECOND_TRIES)) <= room)


def gamma(scope: Scope, shape: Expr) -> Tries:
    """Marsaglia and Tsang's method. A shape below 1 is drawn one higher and scaled down."""
    radius, angle, test, scaling = (uniform(scope, _TRIES) for _ in range(4))
    z = sqrt(-2 * log(radius)) * cos(2 * math.pi * angle)
    d = where(shape < 1, shape + 1, shape) - 1 / 3
    v = maximum(1 + z / sqrt(9 * d), 1e-50) ** 3
    passed = log(test) < z * z / 2 + d - d * v + d * log(v)
    density = Density(
        lambda y: shape * y - exp(y), log(shape), lambda x: log(clip(x, 1e-300, UNBOUNDED)), exp
    )
    return Tries(d * v * where(shape < 1, scaling ** (1 / shape), 1.0), passed, density)


def beta(scope: Scope, a: Expr, b: Expr) -> Tries:
    x, y = gamma(scope, a), gamma(scope, b)
    density = Density(
        lambda z: a * z - (a + b) * log(1 + exp(z)),
        log(a / b),
        lambda p: log(clip(p, 1e-300, 1.0) / clip(1 - p, 1e-300, 1.0)),
        lambda z: 1 / (1 + exp(-z)),
    )
    return Tries(x.values / (x.values + y.values), x.passed & y.passed, density)


def poisson(scope: Scope, mean: Expr) -> Tries:
    def weight(k: Expr) -> Expr:
        return k * log(maximum(mean, 1e-300)) - Op("lgamma", k + 1)

    count, threshold = _ratio_of_uniforms(scope, mean, mean)
    accepted = threshold <= weight(maximum(count, 0.0)) - weight(floor(mean))
    density = Density(weight, floor(mean), lambda k: maximum(k, 0.0), whole=True)
    return Tries(count, (count >= 0) & accepted, density)


def binomial(scope: Scope, chance: Expr, trials: Expr) -> Tries:
    n, p = floor(trials), clip(chance, 1e-300, 1 - 1e-16)

    def weight(k: Expr) -> Expr:
        return k * log(p / (1 - p)) - Op("lgamma", k + 1) - Op("lgamma", n - k + 1)

    mode = minimum(floor((n + 1) * p), n)
    count, threshold = _ratio_of_uniforms(scope, n * p, n * p * (1 - p))
    accepted = threshold <= weight(clip(count, 0.0, n)) - weight(mode)
    density = Density(weight, mode, lambda k: clip(k, 0.0, n), whole=True)
    return Tries(count, (count >= 0) & (count <= n) & accepted, density)


def negative_binomial(scope: Scope, chance: Expr, successes: Expr) -> Tries:
    """The trials that it takes. The failures are a Poisson count whose mean is a gamma variate."""
    needed = floor(successes)
    mean = gamma(scope, needed)
    failures = poisson(scope, mean.values * (1 - chance) / chance)

    def weight(k: Expr) -> Expr:
        return Op("lgamma", k) - Op("lgamma", k - needed + 1) + k * log(maximum(1 - chance, 1e-300))

    mode = floor((needed - 1) / chance) + 1
    density = Density(weight, mode, lambda k: maximum(k, needed), whole=True)
    return Tries(failures.values + needed, mean.passed & failures.passed, density)


def pink_noise(scope: Scope, mean: Expr, spread: Expr, time: Expr) -> Expr:
    """Normal noise through a first-order smooth, scaled so that its spread is the one given."""
    first, shock = (normal(scope, Const(0.0), Const(1.0), -UNBOUNDED, UNBOUNDED) for _ in range(2))
    kept = maximum(1 - DT / time, 0.0)
    noise = scope.state("noise", first, time)
    scope.update(noise, kept * noise + sqrt(1 - kept * kept) * shock)
    return mean + spread * noise


def _ratio_of_uniforms(scope: Scope, mean: Expr, variance: Expr) -> tuple[Expr, Expr]:
    """Stadlober's proposal for a count, and the log weight below the mode's that it must have."""
    u, v = uniform(scope, _TRIES), uniform(scope, _TRIES)
    width = math.sqrt(2 / math.e) * sqrt(variance + 0.5) + 1.5 - math.sqrt(3 / math.e)
    return floor(mean + 0.5 + width * (2 * v - 1) / u), 2 * log(u)
