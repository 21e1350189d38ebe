"""What the rules work on: records, agendas, random numbers and the ledger."""
