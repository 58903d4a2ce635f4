"""Templates, styles and message catalogues of the web pages."""
