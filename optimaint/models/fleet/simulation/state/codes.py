"""The codes that the records hold, and the accounts of the ledger."""

from optimaint.kernels.records import constants

(NONE,) = constants(1, first=-1)
(FIXED,) = constants(1, first=-1)
"""The code of a time that follows no law."""
FAILURE, AGE, BLOCK, INSPECT = constants(4)
CORRECTIVE, PREVENTIVE, INSPECTION = constants(3)
SUDDEN, DELAY, WEAR, STATES, NEVER_FAILS = constants(5)
THROUGHOUT, WHILE_WORKED, NEVER_STOPS = constants(3)
AWAY, CALLED, PRESENT, LEAVING = constants(4)

# Why a unit is down. Of several reasons that hold a job back, the last in this order counts.
WORK, UNDETECTED, PEOPLE, NO_ROOM, NEXT_TRIP, SHIFT, WEATHER, NO_VESSEL, SPARE = constants(9)

# A page of the ledger starts with the downtime for each of those reasons. These accounts follow,
LOST_ENERGY, ENERGY, WORTH, ROUND_JOBS, LATE_JOBS, FLEET_ACCOUNTS = constants(6, first=9)
# and then those of each component (the first three: the cost of each kind of task),
SETUP, LOST_MONEY, DOWNTIME, FAILURES, PREVENTIVE_JOBS, COMPONENT_ACCOUNTS = constants(6, first=3)
# of each resource,
BUSY, HIRED, HIRE_COST, CHARTERS, OVERLOADED, RESOURCE_ACCOUNTS = constants(6)
# and of each spare.
TAKEN, HOLDING_COST, ASKED, MISSED, FIRST_MISS, SPARE_ACCOUNTS = constants(6)
