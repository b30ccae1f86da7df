"""Arrays, DataArrays and open data sets in a Python session: through one module, into a file, into a flow."""
