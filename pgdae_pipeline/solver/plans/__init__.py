"""Finding good plans. Nothing here proves anything."""
