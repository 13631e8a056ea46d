"""From the Site and Features sheets to a site and its cells."""
