"""Draw results. Users reach these functions through a result's ``plot``."""
