"""Each explores the policies, and leaves its scores on the scoreboard."""
