"""Running a module on arrays in memory, with no flow and no store."""
