package linalg

import "golang.org/x/sys/cpu"

// supportedKernels returns the sets that this processor runs, fastest first.
func supportedKernels() []kernelSet {
	var sets []kernelSet
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
			sets = append(sets, kernelSet{"AVX-512", tileRowsAVX512, tileColumnsAVX512,
				tileAVX512, pairTileAVX512, dotAVX512, axpyAVX512, rotateAVX512, fourRowsAVX512, polesAVX512, confineAVX512, expAVX512, dealAVX512, interleaveAVX512})
		}
		sets = append(sets, kernelSet{"AVX2", tileRowsAVX2, tileColumnsAVX2,
			tileAVX2, pairTileAVX2, dotAVX2, axpyAVX2, rotateAVX2, fourRowsAVX2, polesAVX2, confineAVX2, expAVX2, dealAVX2, interleaveAVX2})
	}
	return append(sets, portableKernels)
}
