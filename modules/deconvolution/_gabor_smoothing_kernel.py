"""The sums that smooth Gabor spectra, for a tile of sixteen traces. Panels are as in `_gabor_kernel`."""

from seisflow.authoring import Floats, Integers, Samples, kernel

from .._numerics._lanes import double, if_less, load, single, store


@kernel
def smooth(panel: Samples, starts: Integers, rows: Integers, taps: Samples, line: Samples, result: Samples) -> None:
    """Filter the `rows` that follow each start, which include their mirrored ends. `line` has room for three more."""
    half, count = len(taps) // 2, len(rows) - len(taps) + 1
    for start in starts:
        for k in range(len(rows)):
            store(line, k, load(panel, start + rows[k]))
        for k in range(0, count, 4):  # four sums at once keep the processor busy
            a = b = c = d = single(0)
            for lag in range(len(taps)):
                tap, at = taps[lag], k + lag
                a, b = a + load(line, at) * tap, b + load(line, at + 1) * tap
                c, d = c + load(line, at + 2) * tap, d + load(line, at + 3) * tap
            store(line, k, a)
            store(line, k + 1, b)
            store(line, k + 2, c)
            store(line, k + 3, d)
        for k in range(count):
            store(result, start + rows[half + k], load(line, k))


@kernel
def rescale(panel: Samples, factors: Floats, offset: Floats) -> None:
    """Multiply each window by its row of `factors`, and add the one row of `offset`. NumPy is slow at short rows."""
    bins = len(panel) // len(factors)
    for w in range(len(factors)):
        for row in range(w * bins, (w + 1) * bins):
            store(panel, row, load(panel, row) * load(factors, w) + load(offset, 0))


@kernel
def normal_equations(
    logs: Samples,
    places: Floats,
    nearest: Integers,
    shares: Floats,
    trust: Floats,
    seen: Floats,
    cells: Floats,
    sums: tuple[Floats, ...],
) -> None:
    """The least-squares equations for the level of each hyperbola that is `seen`, with the source eliminated.

    Window w at frequency f lies at `places[w, f]` among the hyperbolas, and has the weight `shares[w] · trust[f]`;
    the shares sum to one. `cells` is zeros, with room for one frequency's weights. The `sums` are, for each hyperbola,
    those of the weights, the weighted places and the weighted logarithms, and last the lower triangle of the matrix
    that couples the hyperbolas through the source.
    """
    counts, centres, right, coupling = sums
    windows, bins = places.shape
    for f in range(bins):
        source, whole = double(0), double(1e-300)
        for w in range(windows):
            source += load(shares, w) * load(logs, w * bins + f)
        for w in range(windows):
            h = nearest[w, f]
            weight = load(shares, w) * load(trust, f) * load(seen, h)
            whole += weight
            store(cells, h, load(cells, h) + weight)
            store(centres, h, load(centres, h) + weight * places[w, f])
            store(right, h, load(right, h) - weight * (source - load(logs, w * bins + f)))
        for h in range(nearest[windows - 1, f], nearest[0, f] - 1, -1):
            part = load(cells, h) / whole
            for other in range(nearest[0, f], h + 1):
                at = h * len(cells) + other
                store(coupling, at, load(coupling, at) + part * load(cells, other))
            store(counts, h, load(counts, h) + load(cells, h))
            store(cells, h, 0.0)


@kernel
def interpolate(
    places: Floats, nearest: Integers, centres: Floats, levels: Floats, slopes: Floats, panel: Samples
) -> None:
    """Straight lines between the hyperbolas' levels. `slopes[h]` is that before centre h."""
    for row in range(len(panel)):
        h = nearest[row]
        short = load(centres, h) - places[row]
        store(panel, row, load(levels, h) - short * if_less(short, 0.0, load(slopes, h + 1), load(slopes, h)))
