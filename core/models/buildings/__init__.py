"""From the uses of cells to plots and buildings along the streets."""
