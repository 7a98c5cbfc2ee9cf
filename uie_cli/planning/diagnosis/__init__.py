"""Why a case has no design, in the words of the case."""
