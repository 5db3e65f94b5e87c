package main

import "strings"

// nearest returns the names, three at most, that are the fewest slips from a typed one.
// It allows two slips, or one in a short word, and takes a name's beginning for it.
func nearest(typed string, names []string) (near []string) {
	typed = strings.ToLower(typed)
	allowed := min(2, len(typed)/3)
	best := allowed
	for _, name := range names {
		d := slips(typed, strings.ToLower(name))
		if len(typed) >= 4 && strings.HasPrefix(strings.ToLower(name), typed) {
			d = min(d, allowed)
		}
		if d < best {
			best, near = d, nil
		}
		if d == best && len(near) < 3 {
			near = append(near, name)
		}
	}
	return near
}

// slips is the optimal string alignment distance: the fewest letters added, dropped,
// changed or swapped with a neighbour that turn a into b.
func slips(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			changed := 1
			if a[i-1] == b[j-1] {
				changed = 0
			}
			d[i][j] = min(d[i-1][j]+1, d[i][j-1]+1, d[i-1][j-1]+changed)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}
