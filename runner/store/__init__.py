"""The result folder: manifest, atomic Parquet parts and failures."""
