"""Studies of many runs: the runner that shares them out, their pages, and `compare`."""
