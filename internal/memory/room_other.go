//go:build !linux

package memory

func room() (int64, bool) { return 0, false }
