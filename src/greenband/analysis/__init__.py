"""What a study's runs say: estimates, rankings and who bears the delay. No formatting, no I/O."""
