"""The rasters of `--terrain`, `--surface` and `--above-ground`. docs/terrain.md describes them."""
