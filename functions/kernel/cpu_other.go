//go:build !amd64

package kernel

const hasAVX2 = false

// The assembly's names, which are never called on this architecture.

func seriesAVX2(*Row, []Term, *Basis) { panic("kernel: no AVX2") }

func premiumAVX2(*Put, []Block, *Row, *constants) float64 { panic("kernel: no AVX2") }

func premiumPartsAVX2(*Put, []Block, *Row, *constants, []Parts) float64 { panic("kernel: no AVX2") }

func bellsAVX2([]Bell, float64, float64, *constants) (_, _, _ float64) { panic("kernel: no AVX2") }

func stepSlopesAVX2([]Step, float64, float64, float64, *constants) (_, _, _ float64) {
	panic("kernel: no AVX2")
}

func addStepAVX2(_ []Point, _, _, _, _, _ float64, _ *constants) { panic("kernel: no AVX2") }

func addBellsAVX2(_ *Point, _ []Bell, _, _, _ float64, _ *constants) { panic("kernel: no AVX2") }
