"""Results on disk: digests, keys and atomic publishing."""

DEFAULT_NAME = ".seisflow"
LIMIT_VARIABLE = "SEISFLOW_STORE_LIMIT"
