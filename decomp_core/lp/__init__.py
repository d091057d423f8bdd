"""The LP-assembly registry. Private: import from `decomp_core`."""
