"""The general neighbourhood: exchanging two blocks of jobs, with changeovers, machines and a limit on moves."""
