"""The right answers, computed from definitions with more precision than the subject has."""
