"""Site files as drawings or rasters, with a module for each format."""
