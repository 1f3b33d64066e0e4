"""Lists the vertices of a face by walking its edges, so that the cost follows their number."""

import itertools

from flint import fmpq

from .._base.progress import Progress
from ._face import Face
from ._rational import Vector, dot, independent_rows, matrix, moved, times


def vertices_of(face: Face, most: int, progress: Progress | None = None) -> list[Vector] | None:
    """Each vertex's coefficients, or None if there are more than `most`."""
    size = len(face.directions)
    if not size:
        return [face.origin]
    constraints, found = matrix(face.constraints, size), [[fmpq(0)] * size]
    seen = {str(found[0])}  # hashing the text is far quicker than hashing rationals
    for done, position in enumerate(found):
        slack = moved(face.slack, -1, times(constraints, position))
        rays = cone_rays([constraint for constraint, room in zip(face.constraints, slack, strict=True) if not room])
        apart = [i for i, room in enumerate(slack) if room]
        rates = matrix(rays, size) * matrix([face.constraints[i] for i in apart], size).transpose()
        for ray, row in zip(rays, rates.tolist(), strict=True):
            length = min(slack[i] / rate for i, rate in zip(apart, row, strict=True) if rate and rate > 0)
            neighbour = moved(position, length, ray)
            if (name := str(neighbour)) not in seen:
                seen.add(name)
                found.append(neighbour)
        if len(found) > most:
            return None
        if progress:
            progress(done + 1, len(found))
    return [face.point(position) for position in found]


def cone_rays(constraints: list[Vector]) -> list[Vector]:
    """The edges of the cone constraints . t <= 0, by the double description method. They must have full rank."""
    size = len(constraints[0])
    first = independent_rows(constraints) if len(constraints) > size else list(range(size))
    inverse = -matrix([constraints[i] for i in first], size).inv().transpose()
    # Each ray goes with a bit mask of the constraints that it lies in.
    rays = [(ray, sum(1 << i for i in first) - (1 << row)) for ray, row in zip(inverse.tolist(), first, strict=True)]
    for i in sorted(set(range(len(constraints))) - set(first)):
        rated = [(dot(constraints[i], ray), ray, mask) for ray, mask in rays]
        outside, inside = [entry for entry in rated if entry[0] > 0], [entry for entry in rated if entry[0] < 0]
        rays = [(ray, mask | (not rate) << i) for rate, ray, mask in rated if rate <= 0]
        for (out_rate, out_ray, out_mask), (in_rate, in_ray, in_mask) in itertools.product(outside, inside):
            shared = out_mask & in_mask
            if shared.bit_count() >= size - 2 and sum(mask & shared == shared for _, _, mask in rated) == 2:
                ray = moved(in_ray, -in_rate / out_rate, out_ray)
                largest = max(map(abs, ray))
                rays.append(([entry / largest for entry in ray], shared | 1 << i))
    return [ray for ray, _ in rays]
