"""The analyst's studies as jobs: what each is asked, and what is kept of it."""
