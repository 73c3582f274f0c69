"""What a run measured, as tables and plots."""
