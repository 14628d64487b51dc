"""Makes scans with a known truth. Lengths count in the scan's cells or edges."""
