"""The stage after the policy: from today's stock and the new levels to what is to be done today."""
