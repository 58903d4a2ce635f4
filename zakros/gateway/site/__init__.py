"""What all pages share: the request, its language, templates and failures."""
