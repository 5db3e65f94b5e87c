//go:build !amd64

package lanes

// The assembly's names, which are never called on this architecture.

func applyAVX2(_, _, _ []float64, _ []Row, _ []block, _, _, _, _, _ float64) { panic("lanes: no AVX2") }

func downAVX2(_, _, _, _, _ []float64, _ []Row, _, _, _ float64) { panic("lanes: no AVX2") }

func factorDownAVX2(_, _, _, _, _ []float64, _ []Row, _, _, _ float64) { panic("lanes: no AVX2") }

func alongAVX2(_, _ []float64, _ []Stencil) { panic("lanes: no AVX2") }

func combineAVX2(_, _, _, _, _ []float64, _ *[4]float64) { panic("lanes: no AVX2") }

func floorAVX2(_, _, _, _ []float64, _ int, _, _ float64) { panic("lanes: no AVX2") }
