"""Problems with known answers, for testing reliability methods."""
