"""Making the finished ground: what has a designed level, the mesh round it, and its levels."""
