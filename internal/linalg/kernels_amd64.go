package linalg

import "golang.org/x/sys/cpu"

// supportedKernels returns the sets that this processor runs, fastest first.
func supportedKernels() []kernelSet {
	var sets []kernelSet
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
			sets = append(sets, avx512Kernels)
		}
		sets = append(sets, avx2Kernels)
	}
	return append(sets, portableKernels)
}

var avx512Kernels = kernelSet{
	name:        "AVX-512",
	tileRows:    tileRowsAVX512,
	tileColumns: tileColumnsAVX512,
	tile:        tileAVX512,
	dot:         dotAVX512,
	axpy:        axpyAVX512,
	rotate:      rotateAVX512,
	fourRows:    fourRowsAVX512,
	poles:       polesAVX512,
	confine:     confineAVX512,
	exp:         expAVX512,
	deal:        dealAVX512,
	interleave:  interleaveAVX512,
}

var avx2Kernels = kernelSet{
	name:        "AVX2",
	tileRows:    tileRowsAVX2,
	tileColumns: tileColumnsAVX2,
	tile:        tileAVX2,
	dot:         dotAVX2,
	axpy:        axpyAVX2,
	rotate:      rotateAVX2,
	fourRows:    fourRowsAVX2,
	poles:       polesAVX2,
	confine:     confineAVX2,
	exp:         expAVX2,
	deal:        dealAVX2,
	interleave:  interleaveAVX2,
}
