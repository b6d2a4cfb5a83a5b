package main

// Windows has no job control.

func runOnInBackground() {}

func inForeground() bool { return true }
