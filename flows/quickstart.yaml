# A noisy faulted section, made cleaner and sharper, with pictures before and after.
params:
  power: 1.8  # seisflow run quickstart.yaml --set power=2.7
steps:
  raw:      {module: synth, noise: 6 dB}  # for your own line: {module: read, path: line.sgy}
  enhanced: {module: enhance, path: out/choices.png}
  out:      {module: write, path: out/line.sgy}
  pictures: {module: plot, input: [raw, enhanced], path: out/before_after.png}

  # Two published methods for comparison: wavefront healing, then VRE.
  healed:   {module: heal, input: raw, keep_time: true}
  sharp:    {module: vre, window: 40 samples, power: "${power}"}
  spectra:  {module: spectrum, input: [raw, enhanced, sharp], path: out/spectrum.png, table: out/spectrum.csv}
