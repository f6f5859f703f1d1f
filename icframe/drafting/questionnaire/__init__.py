"""Drafting a study of a questionnaire, from the table that a survey tool exports."""
