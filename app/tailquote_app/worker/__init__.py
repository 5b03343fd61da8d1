"""The process that runs jobs and stores what they give."""
