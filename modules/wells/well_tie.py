"""Tying a well to the seismic."""

import numpy as np
from numpy.typing import ArrayLike

from seisflow.authoring import Axes, InputError, Outline, OutputFile, Step, param, write_table

from .._drawing.figure import check_picture
from .._earth.tie import Tie, Tied, as_wavelet, check_search, match, span_of
from .._earth.well import as_impedance, well_at
from .._numerics.arrays import as_traces


class WellTie(Tied):
    """Correlate a well's synthetic seismogram with one or more data sets.

    The synthetic is the log's normal-incidence reflectivity convolved with a wavelet; an increase in
    impedance is a peak. It is shifted, in eighths of a sample, and rotated in phase until it best matches the
    trace at the well. For each input, the summary and the `table` give that `correlation`, the `shift`
    (positive if the seismic is later than the log), the `phase`, and the correlation with neither
    (`unadjusted`). The picture sets the log beside each input's synthetic, trace and neighbours.

    The default wavelet is zero phase and has each input's own smoothed spectrum at the well. Only shift and
    phase are fitted to the log, and the log is never stretched. A wider band is a harder test, so a sharper
    section that keeps its correlation has gained true detail.

    In narrow-band data a shift and a rotation can stand in for each other: give `phase` if it is known. A
    wrong log can reach 0.6 over half a second, so anything less draws a warning. The synthetic has no multiples.

    Due to White and Simm.
    """

    example = """\
earth: {module: synth, output: impedance}
line:  {module: synth}
tie:   {module: well_tie, input: line, well: earth, at: {cdp: 60}, path: out/tie.png, table: out/tie.csv}"""
    takes = (1, None)
    makes = "nothing"
    uses_labels = True

    path: OutputFile | None = param("The picture: .png, .pdf or .svg.", default=None)
    table: OutputFile | None = param("A CSV with a row for each input.", default=None)

    def check(self, step: Outline) -> None:
        super().check(step)
        check_picture(self.path)

    def run(self, step: Step) -> None:
        sites, ties, rows = [], [], []
        for label, data in zip(step.labels, step.inputs, strict=True):
            try:
                site = well_at(step.result(self.well), data, self.at)
                wavelet, limit = self.given_wavelet(step, data.dt), self.max_shift.seconds(data.dt)
                tie = match(site.trace, site.impedance, data.axes, self.span(data.axes), wavelet, limit, self.phase)
            except InputError as error:
                raise InputError(f"tying '{label}': {error}", error.parameter) from error
            self.caution(step, tie, data.axes, label)
            sites.append(site)
            ties.append(tie)
            rows.append(
                {
                    "input": label,
                    "correlation": round(tie.correlation, 4),
                    "shift_ms": round(tie.shift * 1e3, 4),
                    "phase_degrees": round(tie.phase, 1) + 0.0,  # not −0
                    "unadjusted": round(tie.unadjusted, 4),
                    "start_s": tie.window[0],
                    "end_s": tie.window[1],
                    "trace": site.index + 1,
                }
            )
            step.note(f"tie of {label}", str(tie))
        step.note("ties", rows)
        if self.table:
            write_table(step.output(self.table), rows)
        if self.path:
            from ._panel import draw_ties

            draw_ties(step.output(self.path), step.labels, step.inputs, sites, ties)


def well_tie(
    trace: ArrayLike,
    impedance: ArrayLike,
    dt: float,
    *,
    t0: float = 0.0,
    window: tuple[float, float] | None = None,
    wavelet: ArrayLike | None = None,
    max_shift: float | None = None,
    phase: float | None = None,
) -> Tie:
    """Tie a trace to an impedance log at the same times, which is 0 or NaN beyond its ends.

    Times are in seconds, and `max_shift` is 10 samples by default. `phase` is in degrees. `wavelet` is
    sampled at `dt` and has its time zero in the middle.
    """
    samples = as_traces(trace)
    if len(samples) != 1:
        raise InputError(f"a tie takes the one trace at the well, not an array of shape {np.shape(trace)}", "trace")
    axes = Axes(samples.shape[1], dt, t0)
    limit = 10 * dt if max_shift is None else max_shift
    check_search(limit, phase, axes)
    log = as_impedance(impedance, axes.n_samples)
    return match(samples[0], log, axes, span_of(window, axes), as_wavelet(wavelet), limit, phase)
