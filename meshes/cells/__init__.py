"""The makers of cells: grids, Voronoi cells, topographic cells and the designer's own."""
