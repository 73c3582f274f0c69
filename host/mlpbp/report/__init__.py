"""Results as pages: a file for the browser, or a fragment for a notebook."""
