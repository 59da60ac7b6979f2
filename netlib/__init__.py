"""The 98 feasible Netlib linear programs, collected by David Gay: a catalogue and a downloader."""
