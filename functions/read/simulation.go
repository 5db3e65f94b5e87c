package read

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"snell/functions/cell"
	"snell/functions/stochvol"
)

// Numbers reads every cell of a range by one rule. Its error gives the cell's place.
func Numbers(name string, g cell.Grid, rule Rule) ([]float64, error) {
	if len(g.Cells) == 0 {
		g = cell.Single(cell.Value{})
	}
	values := make([]float64, len(g.Cells))
	for i, v := range g.Cells {
		var err error
		if values[i], err = rule(name, v); err != nil && len(g.Cells) > 1 {
			return nil, fmt.Errorf("%w (row %d, column %d)", err, i/g.Cols+1, i%g.Cols+1)
		} else if err != nil {
			return nil, err
		}
	}
	return values, nil
}

// Correlation reads one number for every pair of n assets, or their matrix. It returns
// F, row by row, with F·Fᵀ the matrix; or nil if the assets are independent.
func Correlation(g cell.Grid, n int) ([]float64, error) {
	if g.IsVoid() {
		return nil, nil
	}
	if len(g.Cells) > 1 && (g.Rows != n || g.Cols != n) {
		return nil, fmt.Errorf("correlation is %d by %d, but must be one number or a matrix of %d by %[3]d, one row for each asset", g.Rows, g.Cols, n)
	}
	values, err := Numbers("correlation", g, Within(-1, 1))
	if err != nil {
		return nil, err
	}
	matrix, independent := mat.NewSymDense(n, nil), true
	for at := range n * n {
		i, j := at/n, at%n
		x := values[at%len(values)]
		switch mirrored := values[(j*n+i)%len(values)]; {
		case i == j && len(values) > 1 && math.Abs(x-1) > 1e-9:
			return nil, fmt.Errorf("correlation has %g on its diagonal, but must have 1", x)
		case math.Abs(x-mirrored) > 1e-9:
			return nil, fmt.Errorf("correlation has %g in row %d, column %d and %g opposite, but must be symmetric", x, i+1, j+1, mirrored)
		case i == j:
			x = 1
		}
		matrix.SetSym(i, j, x)
		independent = independent && (i == j || x == 0)
	}
	if independent {
		return nil, nil
	}
	// Unlike Cholesky's method, eigenvectors also serve a matrix that is only just valid.
	var eigen mat.EigenSym
	if !eigen.Factorize(matrix, true) {
		return nil, errors.New("correlation could not be factorised")
	}
	sizes := eigen.Values(nil)
	if least := slices.Min(sizes); least < -1e-9 {
		return nil, fmt.Errorf("correlation is not positive semi-definite (it has an eigenvalue of %.3g), so no assets can move that way; bring its entries nearer to 0", least)
	}
	var factor mat.Dense
	eigen.VectorsTo(&factor)
	factor.Apply(func(_, j int, x float64) float64 { return x * math.Sqrt(max(sizes[j], 0)) }, &factor)
	return factor.RawMatrix().Data, nil
}

// ModelNames are the names of a stochastic model's parameters.
const ModelNames = "model (heston or logvariance), v0, kappa, theta, volofvol, rho, and for a random yield yieldkappa, yieldtheta, yieldvol, yieldrho"

// LeastVariance is the lowest v0 or theta: a vol of 0.01%.
const LeastVariance = 1e-8

// FitNames are the rows of a fit's report beside the parameters, which a model may carry along.
var FitNames = []string{"rmse", "inside spread", "quotes", "dropped", "on a bound", "feller", "starts agreeing"}

// Model reads a stochastic model's parameters, and returns nil if none is given. v0 is
// today's variance if the options leave that out, or 0 if they must give it. yield is today's.
func Model(o *Options, v0, yield float64) *stochvol.Model {
	o.Ignore(FitNames...)
	variance := Within(LeastVariance, 4)
	m := &stochvol.Model{
		Kind: stochvol.Kind(o.Word("model", "heston", "logvariance")), V0: o.Get("v0", variance, v0), Kappa: o.Get("kappa", Within(0, 100), 0),
		Theta: o.Get("theta", variance, 0), VolOfVol: o.Get("volofvol", Within(0, 10), 0), Rho: o.Get("rho", Within(-1, 1), 0),
	}
	y := &stochvol.Yield{Kappa: o.Get("yieldkappa", Within(0, 100), 0), Theta: o.Get("yieldtheta", Rate, yield),
		Vol: o.Get("yieldvol", Within(0, 1), 0), Rho: o.Get("yieldrho", Within(-1, 1), 0)}
	if y.Vol > 0 || y.Kappa > 0 && y.Theta != yield {
		m.Yield = y
	}
	names := []string{"v0", "kappa", "theta", "volofvol", "rho"}
	if !slices.ContainsFunc(append(names, "model"), o.Has) {
		m.Theta = v0
		if m.Yield == nil || v0 == 0 {
			return nil
		}
		return m // the yield alone is random
	}
	for _, name := range names {
		if !o.Has(name) && (name != "v0" || v0 == 0) {
			o.Fail(fmt.Errorf("%s has no %s, but needs v0, kappa, theta, volofvol and rho; v0 and theta are variances", o.argument, name))
		}
	}
	return m
}
