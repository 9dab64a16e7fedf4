"""What runs Lastro on one machine: its data folder, its database and its processes."""
