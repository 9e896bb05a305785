"""The factors of a survey, and the verdict on each."""
