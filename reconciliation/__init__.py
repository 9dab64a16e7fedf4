"""The place for monthly positions and their reconciliation. Lastro builds none yet."""
