"""The tables beside a listing: ranges, control points and buildings."""
