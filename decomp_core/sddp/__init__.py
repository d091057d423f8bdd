"""The solution methods. Private: import from `decomp_core`."""
