"""The `select` module."""

from dataclasses import replace

from seisflow.authoring import Axes, InputError, Module, Outline, Step, TimeWindow, Traces, each_trace, param, regrouped

from .._geometry.selection import TraceRange, Where, selected


class Select(Module):
    """Keep a piece of the data: a time window, a range of traces, or traces with certain header values.

    Use it to try parameters on a piece before running a whole survey. Traces keep their order, their
    samples, their true times and their headers. A trace must meet every condition that is given.

    | `where` | keeps |
    |---|---|
    | `{fldr: 12}` | one value |
    | `{cdp: [100, 400]}` | a range, with both ends |
    | `{fldr: {values: [3, 5, 11]}}` | a list |
    | `{offset: {max: 1.5 km}}` | an open range |
    | `{iline: {min: 100, step: 10}, xline: [300, 500]}` | every tenth inline, over some crosslines |

    Headers are compared with their scalars applied, and lengths in metres. If traces start at different
    times, `window` first puts them on one time axis, so that it cuts each at the true time.
    """

    example = "piece: {module: select, window: [200ms, 800ms], traces: [11, 40]}"
    works_in_depth = True
    changes_count = True
    separates_kinds = False

    window: TimeWindow | None = param("The times to keep.", default=None, also="time_range")
    traces: TraceRange | None = param(
        "The first and last trace, counted from 1, and optionally a step: `[1, 1000, 10]`.",
        default=None,
        also="trace_range",
    )
    where: Where | None = param("Header names, each with a value, a range or a list.", default=None)

    @property
    def uses_times(self) -> bool:  # type: ignore[override]
        return self.window is not None

    def check(self, step: Outline) -> Axes:
        if not (self.window or self.traces or self.where):
            raise InputError("say what to keep, with window, traces or where")
        return self._cut(step.input)[1]

    def run(self, step: Step) -> Traces:
        selection = selected(step.input, self.traces, self.where)
        for values in selection.missing:
            step.warn(f"no selected trace has {values}")
        if self.traces or self.where:
            step.note("traces", f"{len(selection.data)} of {len(step.input)}")
        if len(selection.data) < len(step.input):
            selection.data.meta = regrouped(selection.data.meta)
        if not self.window:
            return selection.data
        kept, axes = self._cut(step.input.axes)
        return each_trace(selection.data, lambda block: block.samples[:, kept], axes)

    def _cut(self, axes: Axes) -> tuple[slice, Axes]:
        if not self.window:
            return slice(None), axes
        kept = self.window.slice(axes, "window")
        return kept, replace(axes, n_samples=kept.stop - kept.start, t0=round(axes.t0 + kept.start * axes.dt, 12))
