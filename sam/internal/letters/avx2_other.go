//go:build !amd64 || purego

package letters

// With useAVX2 a false constant, the compiler drops every call to the functions below.
const useAVX2 = false

func reverseAVX2(_, _ *byte, _ int)                        {}
func reverseComplementAVX2(_, _ *byte, _ int, _ *[16]byte) {}
func packAVX2(_, _ *byte, _ int, _ *[16]byte)              {}
func phredAVX2(_, _ *byte, _ int)                          {}
func qualitySumAVX2(_ *byte, _ int) int                    { return 0 }
