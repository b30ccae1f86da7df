"""The `write` module."""

from typing import Literal

from pydantic import field_validator

from seisflow.authoring import InputError, Module, Outline, OutputFile, Step, param, with_attrs
from seisflow.formats import compressed, rsf, rsf_axes, streams
from seisflow.formats.domain import as_seismic, seismic_axes, setting_for
from seisflow.formats.npy import npy_encoder
from seisflow.formats.opening import SUFFIXES
from seisflow.formats.overrides import ORDERS, TITLES, Endian, WrittenFormat, plain_word
from seisflow.formats.processing_summary import with_summary
from seisflow.formats.record_writing import check_su, on_one_axis, segy_encoder, su_encoder, warn_of_lost_headers
from seisflow.formats.samples import FORMATS


class Write(Module):
    """Write SEG-Y, Seismic Unix, Madagascar RSF, NumPy or seisflow's HDF5.

    The extension chooses the format: `.sgy` or `.segy`, `.su`, `.rsf`, `.npy`, `.h5` or `.hdf5`. Only HDF5 holds
    everything, including the history. For the other formats, the history goes in `<file>.history.json` beside the
    file, and a warning says if anything else could not be stored.

    SEG-Y keeps the original text header and every byte of the trace headers, except for fields that the processing
    has changed, such as `ns`, `dt` and `delrt`. It is revision 1, unless the data need revision 2. For RSF,
    `line.rsf` comes with its samples in `line.rsf@` and its trace headers in `line_hdr.rsf`. docs/files.md has the
    details.

    A name that ends in `.gz` is compressed with gzip. The path `-` means standard output, and needs `format`.
    """

    example = "out: {module: write, path: out/line.sgy, sample_format: ibm}"
    makes = "nothing"
    uses_times = False
    separates_kinds = False
    works_in_depth = True

    path: OutputFile = param("The file.")
    format: WrittenFormat | None = param("The file format, where the extension does not show it.", default=None)
    sample_format: Literal["ieee", "ibm"] = param("How SEG-Y stores its 4-byte floats.", default="ieee")
    endian: Endian | None = param(
        "The byte order. The default is big for SEG-Y, and little for SU and RSF, where big means XDR.", default=None
    )
    packed: bool = param("For RSF: put the samples after the header, in the same file.", default=False)
    summary: bool = param("For SEG-Y: list the processing steps on the blank lines of the text header.", default=False)

    _plain = field_validator("format", "sample_format", "endian", mode="before")(plain_word)

    @property
    def _format(self) -> WrittenFormat | None:
        return self.format or SUFFIXES.get(compressed.plain_suffix(self.path.path))

    @property
    def _is_stream(self) -> bool:
        """Whether it goes through a pipe or gzip, and so must be one file."""
        return streams.is_stream(self.path.path)

    def outputs(self) -> list[OutputFile]:
        if self._format != "rsf" or self._is_stream:
            return [self.path]
        samples, head = map(OutputFile, rsf.companion_names(self.path.path))
        # The header last, so that it never names files that are not there yet.
        return [head, self.path] if self.packed else [samples, head, self.path]

    def check(self, step: Outline) -> None:
        if self._format is None and streams.is_pipe(self.path.path):
            raise InputError("standard output has no extension to show a format; set it to su, rsf or segy", "format")
        if (kind := self._format) is None:
            raise InputError(
                f"the extension of {self.path.path.name} shows no format; use {', '.join(SUFFIXES)}, or set format",
                "path",
            )
        for name, given, formats in (
            ("sample_format", self.sample_format != "ieee", ["segy"]),
            ("endian", self.endian, ["segy", "su", "rsf"]),
            ("packed", self.packed, ["rsf"]),
            ("summary", self.summary, ["segy"]),
        ):
            if given and kind not in formats:
                raise InputError(f"{name} does not apply to {TITLES[kind]} files", name)
        if kind == "hdf5" and self.path.path.suffix.lower() == compressed.SUFFIX:
            raise InputError("HDF5 cannot be written through gzip", "path")
        if kind == "su":
            check_su(seismic_axes(step.input))
        if kind == "rsf" and '"' in str(self.path):
            raise InputError("an RSF header cannot name a path that holds a double quote", "path")

    def run(self, step: Step) -> None:
        data, kind = step.input, self._format
        order = ORDERS.get(self.endian, ">" if kind == "segy" else "<")
        if kind == "su" and (setting := setting_for(data.axes)):
            step.warn(f"SU cannot record the unit of the sample interval; to read the file, set {setting}")
        if kind in ("segy", "su"):
            data = as_seismic(data)
        if self.summary:
            data = with_attrs(data)
            data.meta = with_summary(data.meta, step.processing(), step.warn)
        if kind == "hdf5":
            step.export(data, self.path)
        elif kind == "segy":
            streams.export(step, data, self.path, segy_encoder(data, FORMATS[self.sample_format], order, step.warn))
        elif kind == "su":
            streams.export(step, data, self.path, su_encoder(data, order, step.warn))
        elif kind == "npy":
            data = on_one_axis(data, "NumPy", step.warn)
            streams.export(step, data, self.path, npy_encoder(data, step.warn))
        elif self._is_stream:
            data = on_one_axis(data, "RSF", step.warn)
            if not rsf_axes.remembered(data):
                step.warn("RSF in one stream has no trace headers, except those that its axes imply")
            streams.export(step, data, self.path, rsf.rsf_encoder(data, self.path.path, order, True, alone=True)[1])
        else:
            data = on_one_axis(data, "RSF", step.warn)
            warn_of_lost_headers(data, "RSF", step.warn)
            samples, head = map(OutputFile, rsf.companion_names(self.path.path))
            text, encoder = rsf.rsf_encoder(data, self.path.path, order, self.packed)
            step.export(data, self.path if self.packed else samples, encoder)
            step.export(rsf.HeadersOnly(data), head, rsf.KeyEncoder(data))
            if not self.packed:
                step.output(self.path).write_bytes(text)
