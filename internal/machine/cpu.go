package machine

import "golang.org/x/sys/cpu"

// HasAVX2 says whether the amd64 kernels may run. They use AVX2 and the bit
// instructions that came with it.
func HasAVX2() bool {
	return cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT
}
