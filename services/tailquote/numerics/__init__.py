"""Plain functions of arrays that know nothing of insurance contracts."""
