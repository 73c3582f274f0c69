"""Converting models: in from other libraries, and out to code for a chip."""
