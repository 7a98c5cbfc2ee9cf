"""The ledger of payments, and every figure of money that follows from it."""
