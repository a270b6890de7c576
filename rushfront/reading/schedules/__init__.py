"""The schedules that rushfront wrote, read as the next plan."""
