package reference

import "os"

// Long reports whether SNELL_LONG is set, which asks for the long run of the tests that
// sweep inputs or repeat a simulation on many seeds.
func Long() bool { return os.Getenv("SNELL_LONG") != "" }

// Effort chooses between the size of a test in an ordinary run and in the long one.
func Effort[T any](ordinary, long T) T {
	if Long() {
		return long
	}
	return ordinary
}
