"""What the tables show: the offshore filter, totals, lead times and fitted distributions."""
