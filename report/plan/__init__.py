"""Pictures from above: the plan, the site, thumbnails and the history of a run."""
