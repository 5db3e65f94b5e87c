package main

import (
	"fmt"
	"math"
	"strings"
)

type point struct{ days, ratio, contracts float64 }

type line struct {
	name, colour string
	points       []point
}

// chart draws exercises as discs, with areas by their contracts, and some boundaries.
func chart(exercises []point, lines []line) string {
	const left, right, top, bottom, mostDays, low, high = 60, 500, 40, 330, 32, 0.92, 1.0
	x := func(days float64) float64 { return left + (right-left)*days/mostDays }
	y := func(ratio float64) float64 { return bottom - (bottom-top)*(ratio-low)/(high-low) }
	var svg strings.Builder
	put := func(format string, args ...any) { fmt.Fprintf(&svg, format+"\n", args...) }
	put(`<svg xmlns="http://www.w3.org/2000/svg" width="720" height="380" font-family="sans-serif" font-size="12">`)
	put(`<rect width="720" height="380" fill="white"/>`)
	put(`<text x="%d" y="22" font-size="14" font-weight="bold">Spot/strike at which SPY puts were exercised</text>`, left)
	for ratio := low; ratio < high+0.01; ratio += 0.02 {
		put(`<path d="M%d %.1fH%d" stroke="#ddd"/><text x="%d" y="%.1f" text-anchor="end">%.2f</text>`, left, y(ratio), right, left-6, y(ratio)+4, ratio)
	}
	for days := 0.0; days <= mostDays; days += 7 {
		put(`<text x="%.1f" y="%d" text-anchor="middle">%g</text>`, x(days), bottom+18, days)
	}
	put(`<text x="%d" y="%d" text-anchor="middle">Days to expiry. A disc is one series on one night; its area is the contracts.</text>`, (left+right)/2, bottom+38)
	for _, p := range exercises {
		if p.days <= mostDays && p.ratio >= low {
			put(`<circle cx="%.1f" cy="%.1f" r="%.1f" fill="#1F3A5F" opacity="0.18"/>`, x(p.days), y(p.ratio), max(math.Sqrt(p.contracts)/4, 1))
		}
	}
	for i, l := range lines {
		path := ""
		for _, p := range l.points {
			path += fmt.Sprintf("%.1f,%.1f ", x(p.days), y(p.ratio))
		}
		put(`<polyline points="%s" fill="none" stroke="%s" stroke-width="2"/>`, strings.TrimSpace(path), l.colour)
		put(`<path d="M%d %dh16" stroke="%s" stroke-width="2"/><text x="%d" y="%d">%s</text>`, right+12, top+20*i+6, l.colour, right+32, top+20*i+10, l.name)
	}
	put(`</svg>`)
	return svg.String()
}
