package lanes

func (o *Operator) applyPortable(out, source, w []float64, k Weights) {
	n := o.Width
	columns, carry := o.columns[:n], k.Straight*k.Carry
	for i := 1; i < len(o.rows)-1; i++ {
		// These start one column on. The weights beyond a row's ends are 0, so what lies there does not matter.
		low, mid, high := w[(i-1)*n+1:][:n], w[i*n+1:][:n], w[(i+1)*n+1:][:n]
		row, given := out[i*n:][:n], source[i*n:][:n]
		d, f := o.rows[i].Bend, o.rows[i].Slope
		l, m, h := w[(i-1)*n], w[i*n], w[(i+1)*n]
		bend, slope := d.Low*l+d.Mid*m+d.High*h, f.Low*l+f.Mid*m+f.High*h
		var before, slopeBefore float64
		for j := range row {
			c := &columns[j]
			after := mid[j]
			slopeAfter := f.Low*low[j] + f.Mid*after + f.High*high[j]
			straight := c.Diffusion*bend + c.Along.Low*before + c.Along.Mid*m + c.Along.High*after
			cross := c.Mixed.Low*slopeBefore + c.Mixed.Mid*slope + c.Mixed.High*slopeAfter
			row[j] = k.Source*given[j] + dust + carry*slope + k.Straight*straight + k.Cross*cross
			bend = d.Low*low[j] + d.Mid*after + d.High*high[j]
			before, m, slopeBefore, slope = m, after, slope, slopeAfter
		}
	}
}

// downPortable solves down the columns. The inner loops run across the lines.
func (s *Solver) downPortable(out, right []float64) {
	n, last := s.Width, len(s.rows)-1
	diffusion := s.diffusion[:n]
	for i := 1; i < last; i++ {
		d, c := s.rows[i].Bend.Times(s.h), s.rows[i].Slope.Times(s.h*s.carry)
		previous, row, given, pivots := out[(i-1)*n:][:n], out[i*n:][:n], right[i*n:][:n], s.pivots[i*n:][:n]
		if !s.factored {
			above, uppers := s.uppers[(i-1)*n:][:n], s.uppers[i*n:][:n]
			for j, v := range diffusion {
				pivot := 1 / (1 - (v*d.Mid + c.Mid) - (v*d.Low+c.Low)*above[j])
				pivots[j], uppers[j] = pivot, (v*d.High+c.High)*pivot
			}
		}
		for j, v := range diffusion {
			row[j] = (given[j] + (v*d.Low+c.Low)*previous[j]) * pivots[j]
		}
	}
	for i := last - 1; i > 0; i-- {
		next, row, uppers := out[(i+1)*n:][:n], out[i*n:][:n], s.uppers[i*n:][:n]
		for j := range row {
			row[j] += uppers[j] * next[j]
		}
	}
}

// alongPortable solves along the rows, four at a time so that their waits overlap.
func (s *Solver) alongPortable(w []float64) {
	n := s.Width
	factors := s.factors[:n]
	for at := 0; at < len(s.rows)*n; at += 4 * n {
		a, b, c, d := w[at:][:n], w[at+n:][:n], w[at+2*n:][:n], w[at+3*n:][:n]
		var p, q, r, t float64
		for j := range factors {
			f := &factors[j]
			p, q, r, t = f.Mid*a[j]+f.Low*p, f.Mid*b[j]+f.Low*q, f.Mid*c[j]+f.Low*r, f.Mid*d[j]+f.Low*t
			a[j], b[j], c[j], d[j] = p, q, r, t
		}
		for j := n - 2; j >= 0; j-- {
			upper := factors[j].High
			p, q, r, t = a[j]+upper*p, b[j]+upper*q, c[j]+upper*r, d[j]+upper*t
			a[j], b[j], c[j], d[j] = p, q, r, t
		}
	}
}

func (o *Operator) floorPortable(w, change, pressure, floors []float64, dt float64) {
	n, perYear := o.Width, 1/dt
	for i, floor := range floors {
		row, moved, pressed := w[i*n:][:n], change[i*n:][:n], pressure[i*n:][:n]
		for j := range row {
			if held := row[j] + moved[j] - dt*pressed[j]; held < floor {
				row[j], pressed[j] = floor, (floor-held)*perYear
			} else {
				row[j], pressed[j] = held, 0
			}
		}
	}
}
